// The connectors and base types of the ecology library, for writing processes of your own.
#pragma once

#include <string_view>

#include "warren/component.hpp"

namespace WARREN_PUBLIC warren {

/// Joins a population to the processes that change it.
struct Species : Port {
  explicit Species(std::string_view name);

  Expression population = across("population");
  /// Animals per unit of time, positive into the component that has this port.
  Expression rate = flow("rate");
};

/// Joins a Forager to the links along which it hunts.
struct Foraging : Port {
  explicit Foraging(std::string_view name);

  /// The predators that are free to search.
  Expression searching = across("searching");
  /// The predators that are busy with prey, positive into the component that has this port.
  Expression handling = flow("handling");
};

/// A process that acts on one species. State one equation, for `growth` or for `decline`.
struct SinkOrSource : Component {
  SinkOrSource();

  Species species = passive_port<Species>("species", "The population acted on");
  Variable growth = variable("growth", "Animals added per unit of time");
  Variable decline = variable("decline", "Animals removed per unit of time");
};

/// A process between two species. State one equation for each.
struct Interaction : Component {
  Interaction();

  Species a = passive_port<Species>("a", "The first population");
  Species b = passive_port<Species>("b", "The second population");
  Variable a_growth = variable("a_growth", "Animals added to a per unit of time");
  Variable a_decline = variable("a_decline", "Animals removed from a per unit of time");
  Variable b_growth = variable("b_growth", "Animals added to b per unit of time");
  Variable b_decline = variable("b_decline", "Animals removed from b per unit of time");
};

/// One species eating another. State one equation for each.
struct Feeding : Component {
  Feeding();

  Species prey = passive_port<Species>("prey", "The population that is eaten");
  Species predator = passive_port<Species>("predator", "The population that eats");
  Variable prey_growth = variable("prey_growth", "Prey added per unit of time");
  Variable prey_decline = variable("prey_decline", "Prey removed per unit of time");
  Variable predator_growth = variable("predator_growth", "Predators added per unit of time");
  Variable predator_decline = variable("predator_decline", "Predators removed per unit of time");
};

}  // namespace warren
