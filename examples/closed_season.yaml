description: >
  A fishery with a closed season. Boats go out for the first third of each year, and not at all
  once the stock has fallen below 40, until it is back at 70.
variables:
  is_open: {start: 1, discrete: true}
components:
  fish: {type: Population, initial_population: 80}
  growth: {type: LogisticGrowth, r: 0.6, capacity: 100, species: fish}
  catch:
    type: Harvest
    effort: if mod(time, 1) < 1 / 3 then 1.5 * is_open else 0
    species: fish
events:
  - {when: fish.population < 40, do: [is_open = 0]}
  - {when: fish.population > 70, do: [is_open = 1]}
simulation: {stop: 15}
