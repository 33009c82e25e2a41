description: Rabbits, foxes and wolves. Started close to their equilibrium, the swings grow.
extends: omnivores.yaml
components:
  rabbits: {initial_population: 25}
  foxes: {initial_population: 2}
  wolves: {initial_population: 4}
