// The components that set a population.
#include "library.hpp"

namespace warren::library {
namespace {

struct Population : Component {
  Species species = port<Species>("species", "Where processes connect");
  Parameter initial_population =
      parameter("initial_population", "The value at the start, or a guess at it")
          .defaults_to(10)
          .min(0);
  Parameter init = parameter("init", "How the value at the start is found")
                       .choices({"fixed", "free", "steady_state"})
                       .defaults_to(choice("fixed"));
  Parameter extinction_threshold =
      parameter("extinction_threshold", "Below this, the population is set to zero")
          .defaults_to(0)
          .min(0);
  Variable population =
      variable("population", "The number of animals").start(initial_population).nonnegative();

  void define(Equations& equations) const override {
    equations.add(der(population) == species.rate);
    equations.add(species.population == population);
    equations.only_if(init == choice("fixed")).add_initial(population == population.start_value());
    equations.only_if(init == choice("steady_state")).add_initial(der(population) == 0);
    equations.add(Event::when(extinction_threshold > 0 && population < extinction_threshold)
                      .assign(population, 0)
                      .report("went extinct"));
  }
};

struct PrescribedPopulation : Component {
  Species species = port<Species>("species", "Its rate is the cull that the plan takes");
  Parameter population = parameter("population", "The number of animals").min(0);

  void define(Equations& equations) const override {
    equations.add(species.population == population);
  }
};

}  // namespace

void add_populations(Registry& registry) {
  registry.add<Population>("Population",
                           "Animals of one species, changed by the processes connected to it");
  registry.add<PrescribedPopulation>("PrescribedPopulation",
                                     "Holds a population to a plan, whatever flow that takes");
}

}  // namespace warren::library
