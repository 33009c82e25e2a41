description: North Sea herring. The fleet comes from the plug-in that this folder builds.
components:
  herring: {type: Population, initial_population: 3e5}
  growth: {type: LogisticGrowth, r: 0.08, capacity: 3.2e6, species: herring}
  fleet: {type: Fleet, species: herring}
simulation: {stop: 300}
