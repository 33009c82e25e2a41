// A component of your own, as a plug-in: the fleet of herring.yaml, in C++.

#include <warren/ecology.hpp>
#include <warren/registry.hpp>

using namespace warren;

/// Boats enter while there is a profit, and leave while there is a loss.
struct Fleet : SinkOrSource {
  Parameter price = parameter("price", "Paid for a tonne").defaults_to(735).min(0);
  Parameter cost = parameter("cost", "Of a boat for a year").defaults_to(556380).min(0);
  Parameter catchability =
      parameter("catchability", "The share that a boat takes").defaults_to(cost / (price * 0.25e6));
  Parameter response =
      parameter("response", "Boats added for each unit of profit").defaults_to(2e-6);
  Variable effort = variable("effort", "Boats at sea").start(20).unit("boats");

  void define(Equations& equations) const override {
    equations.add(decline == catchability * effort * species.population);
    equations.add(der(effort) == response * (price * catchability * species.population - cost));
  }
};

WARREN_PLUGIN(registry) { registry.add<Fleet>("Fleet", "Boats that follow the profit"); }
