description: The cull that a plan takes. The herd is prescribed, and the same components run backwards.
components:
  deer: {type: Population, init: free}
  growth: {type: LogisticGrowth, r: 0.5, capacity: 100, species: deer}
  plan: {type: PrescribedPopulation, population: 50 + 30 * exp(-time / 4), species: deer}
simulation: {stop: 10, select: [deer.population, plan.species.rate]}
