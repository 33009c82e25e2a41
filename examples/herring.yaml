description: >
  North Sea herring. The fleet is a component of the model's own, and fleet/ has it in C++.
  Open access spirals slowly in to a stock of 250,000.
  Schaefer's model, with constants after Bjørndal and Conrad (1987).
types:
  Fleet:
    extends: SinkOrSource
    parameters:
      price: 735
      cost: 556380
      catchability: cost / (price * 0.25e6)
      response: 2e-6
    variables: {effort: 20}
    equations:
      - decline = catchability * effort * species.population
      - der(effort) = response * (price * catchability * species.population - cost)
components:
  herring: {type: Population, initial_population: 3e5}
  growth: {type: LogisticGrowth, r: 0.08, capacity: 3.2e6, species: herring}
  fleet: {type: Fleet, species: herring}
simulation: {stop: 300}
