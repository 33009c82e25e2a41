description: An epidemic in a closed town. The same components move people from S to I to R.
components:
  S: {type: Population, initial_population: 990}
  I: {type: Population, initial_population: 10}
  R: {type: Population, initial_population: 0}
  spread: {type: Infection, beta: 0.3, group_size: 1000, susceptible: S, infectious: I, infected: I}
  recovery: {type: Transfer, rate: 0.1, from: I, to: R}
simulation: {stop: 160}
