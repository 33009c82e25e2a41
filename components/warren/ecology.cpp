#include "warren/ecology.hpp"

namespace warren {
namespace {

/// What flows into a process is lost to the population.
void balance(Equations equations, const Species& port, const Variable& growth,
             const Variable& decline) {
  equations.add(port.rate == decline);
  equations.add(growth == -decline);
}

}  // namespace

Species::Species(std::string_view name)
    : Port(name, "Species", "Joins a population to the processes that change it") {
  provided_by("Population");
  warn_of_tied_states("to let animals move between two populations, put a Migration between them");
}

Foraging::Foraging(std::string_view name)
    : Port(name, "Foraging", "Shares a predator's time among its prey") {
  provided_by("Forager");
}

SinkOrSource::SinkOrSource() { balance(equations(), species, growth, decline); }

Interaction::Interaction() {
  balance(equations(), a, a_growth, a_decline);
  balance(equations(), b, b_growth, b_decline);
}

Feeding::Feeding() {
  balance(equations(), prey, prey_growth, prey_decline);
  balance(equations(), predator, predator_growth, predator_decline);
}

}  // namespace warren
