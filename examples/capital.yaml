description: >
  Natural and economic capital. This linear map spirals outward for all positive a and b,
  since its eigenvalues are 1 ± i√(ab).
parameters: {a: 0.1, b: 0.2}
variables: {natural: 1, economic: 0}
equations:
  - next(natural) = natural - a * economic
  - next(economic) = economic + b * natural
simulation: {stop: 100, discrete_step: 1}
