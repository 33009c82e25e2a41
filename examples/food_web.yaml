description: >
  A pond's food web, from an edge list. Each consumer's time is shared among its prey, and the rates
  follow from body mass. The figures are made up.
tables:
  taxa: {file: food_web_taxa.csv, key: name}
  links: food_web_links.csv
components:
  stock[s in taxa]: {type: Population, initial_population: s.biomass}
  growth[s in taxa if s.role == "producer"]:
    {type: LogisticGrowth, r: s.mass ^ -0.25, capacity: 5, species: "stock[s]"}
  upkeep[s in taxa if s.role == "consumer"]:
    {type: Starvation, gamma: 0.3 * s.mass ^ -0.25, species: "stock[s]"}
  forager[s in taxa if s.role == "consumer"]: {type: Forager, species: "stock[s]"}
  eats[l in links]:
    type: SharedPredation
    attack: 0.5 * taxa[l.consumer].mass ^ -0.25
    handling: 0.5 * taxa[l.consumer].mass ^ 0.25
    efficiency: 0.5
    exponent: 2
    prey: stock[l.resource]
    predator: stock[l.consumer]
    foraging: forager[l.consumer].foraging
simulation: {stop: 300}
