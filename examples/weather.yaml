description: >
  Frogs driven by the weather. They breed with the rain and die in frosts, both read from a table
  with dates and a gap. The figures are made up.
tables:
  weather: {file: weather.csv, key: date}
components:
  frogs: {type: Population, initial_population: 100}
  births:
    type: Reproduction
    alpha: 0.004 * interpolate(weather."rain mm", time)
    species: frogs
  deaths:
    type: Starvation
    gamma: if hold(weather."night °C", time) < 0 then 0.08 else 0.01
    species: frogs
simulation: {start: 2024-03-01, stop: 2024-05-24, interval: 0.5}
