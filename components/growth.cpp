// Processes that add to one species.
#include "library.hpp"

namespace warren::library {
namespace {

struct Reproduction : SinkOrSource {
  Parameter alpha = parameter("alpha", "Births for each animal per unit of time");

  void define(Equations& equations) const override {
    equations.add(growth == alpha * species.population);
  }
};

struct LogisticGrowth : SinkOrSource {
  Parameter r = parameter("r", "Growth rate of a small population");
  Parameter capacity = parameter("capacity", "The population at which growth stops").min(0);

  void define(Equations& equations) const override {
    equations.add(growth == r * species.population * (1 - species.population / capacity));
  }
};

struct AlleeGrowth : SinkOrSource {
  Parameter r = parameter("r", "Scale of the growth rate");
  Parameter capacity = parameter("capacity", "The population at which growth stops").min(0);
  Parameter threshold = parameter("threshold", "A population below this dwindles").min(0);

  void define(Equations& equations) const override {
    const Expression& n = species.population;
    equations.add(growth == r * n * (n / threshold - 1) * (1 - n / capacity));
  }
};

struct Immigration : SinkOrSource {
  Parameter rate = parameter("rate", "Arrivals per unit of time").min(0);

  void define(Equations& equations) const override { equations.add(growth == rate); }
};

}  // namespace

void add_growth(Registry& registry) {
  registry.add<Reproduction>("Reproduction",
                             "Births in proportion to the population (Malthus 1798)");
  registry.add<LogisticGrowth>(
      "LogisticGrowth", "Growth that slows to nothing at a carrying capacity (Verhulst 1838)");
  registry.add<AlleeGrowth>(
      "AlleeGrowth",
      "Logistic growth that turns negative below a threshold (Lewis and Kareiva 1993)");
  registry.add<Immigration>(
      "Immigration", "Arrivals from outside the model, whatever the population (Kendall 1948)");
}

}  // namespace warren::library
