description: Wolves eat rabbits too. The foxes crash to a billionth, and keep their accuracy.
extends: three_tiers.yaml
components:
  wolves_eat_rabbits: {type: Predation, beta: 0.02, delta: 0.01, prey: rabbits, predator: wolves}
