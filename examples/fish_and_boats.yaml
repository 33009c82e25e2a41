description: Fish and boats. The nullclines cross at (2/3, 4/3), and the fishery spirals in to it.
components:
  fish: {type: Population, initial_population: 1}
  boats: {type: Population, initial_population: 1}
  growth: {type: LogisticGrowth, r: 2, capacity: 2, species: fish}
  fishing: {type: Predation, beta: 1, delta: 1.5, prey: fish, predator: boats}
  exit: {type: Starvation, gamma: 1, species: boats}
simulation: {stop: 20, interval: 0.1}
