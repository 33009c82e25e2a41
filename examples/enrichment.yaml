description: >
  The paradox of enrichment. Raise growth.capacity past 10/3, and the equilibrium gives way to
  cycles. See warren bifurcation enrichment.yaml --vary growth.capacity=0.2:6
components:
  algae: {type: Population, initial_population: 1}
  fleas: {type: Population, initial_population: 1}
  growth: {type: LogisticGrowth, r: 1, capacity: 2, species: algae}
  grazing: {type: HollingPredation, attack: 1, handling: 0.5, efficiency: 0.6, prey: algae, predator: fleas}
  deaths: {type: Starvation, gamma: 0.3, species: fleas}
simulation: {stop: 200}
