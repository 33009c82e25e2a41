description: The plain equations at rest. Initial equations turn the start values into guesses.
extends: classic_equations.yaml
initial_equations: [der(rabbits) = 0, der(foxes) = 0]
