description: >
  New Zealand's electricity retailers. Six compete for connections over 30 years, counted in days,
  with their figures read from tables. The small ones surge, and Genesis and Mercury fall.
  After Sime (2019), from Electricity Authority figures.
tables:
  retailers: {file: market_retailers.csv, key: name}
  rivalry: {file: market_rivalry.csv, key: name}
parameters:
  capacity: sum(r.connections for r in retailers) / 3
components:
  share[r in retailers]: {type: Population, initial_population: r.connections}
  growth[r in retailers]:
    type: LogisticGrowth
    r: r.daily_growth
    capacity: capacity
    species: share[r]
  loss[r in retailers, s in retailers if r != s]:
    type: Competition
    a_loss: r.daily_growth * rivalry[r, s] / capacity
    b_loss: 0
    a: share[r]
    b: share[s]
simulation: {stop: 30 * 365, interval: 365}
