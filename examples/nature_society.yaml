description: Nature and society, in discrete time. From (28, 5) they spiral out from (30, 5).
components:
  nature: {type: Population, initial_population: 28}
  society: {type: Population, initial_population: 5}
  renewal: {type: Reproduction, alpha: 0.1, species: nature}
  decay: {type: Starvation, gamma: 0.3, species: society}
  use: {type: Predation, beta: 0.02, delta: 0.01, prey: nature, predator: society}
simulation: {stop: 250, discrete_step: 1}
