description: Rabbits and foxes at rest. The steady state is (20, 5), and not the trivial (0, 0).
extends: classic.yaml
parameters: {init: steady_state}
