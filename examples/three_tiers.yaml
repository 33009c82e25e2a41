description: >
  Wolves eat foxes. Three lines add a tier to the food chain.
  After Tiller, Equations to Components.
extends: classic.yaml
components:
  wolves: {type: Population, initial_population: 10, init: init}
  wolf_starvation: {type: Starvation, gamma: 0.4, species: wolves}
  wolves_eat_foxes: {type: Predation, beta: 0.04, delta: 0.08, prey: foxes, predator: wolves}
