description: Rabbits and foxes as plain equations. The result is that of classic.yaml.
parameters: {alpha: 0.1, beta: 0.02, gamma: 0.4, delta: 0.02}
variables:
  rabbits: {start: 10, nonnegative: true}
  foxes: {start: 10, nonnegative: true}
equations:
  - der(rabbits) = rabbits * (alpha - beta * foxes)
  - der(foxes) = foxes * (delta * rabbits - gamma)
simulation: {stop: 100}
