description: >
  A fixed quota. The stock can rest at 60 or at 40, until the quota passes 12.5 and it collapses.
  See warren bifurcation overfishing.yaml --vary catch.quota=0:15
components:
  fish: {type: Population, initial_population: 90}
  growth: {type: LogisticGrowth, r: 0.5, capacity: 100, species: fish}
  catch: {type: Harvest, quota: 12, species: fish}
simulation: {stop: 60}
