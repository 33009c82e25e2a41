description: A pond, which the other files here build on
components:
  fish: {type: Population}
  growth: {type: LogisticGrowth, r: 1, capacity: 100, species: fish}
  catch: {type: Harvest, species: fish}
simulation: {stop: 100}
