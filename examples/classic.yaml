description: >
  Rabbits and foxes, built from components. They circle (20, 5) in a closed orbit.
  After Tiller, Modelica by Example.
parameters:
  init: {default: fixed, choices: [free, fixed, steady_state]}
components:
  rabbits: {type: Population, initial_population: 10, init: init}
  foxes: {type: Population, initial_population: 10, init: init}
  births: {type: Reproduction, alpha: 0.1, species: rabbits}
  fox_starvation: {type: Starvation, gamma: 0.4, species: foxes}
  fox_predation: {type: Predation, beta: 0.02, delta: 0.02, prey: rabbits, predator: foxes}
simulation: {stop: 100}
