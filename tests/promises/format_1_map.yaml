# Discrete time in format version 1.
variables: {x: 1, y: 1}
equations: [next(x) = 2 * x, der(y) = 2 * y]
simulation: {stop: 1.5, discrete_step: 0.5, solver: rk}
