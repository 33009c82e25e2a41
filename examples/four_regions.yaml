description: >
  Four regions in a ring. The first starts at rest, and stays so if fox_mu is 0; wandering foxes
  stir it up. Compare with
  warren sweep four_regions.yaml --vary fox_mu=0,0.02,0.05,0.2 --after 500
parameters: {fox_mu: 0.2}
components:
  region[i in 1..4]: {type: region.yaml}
  region[1]: {init: steady_state}
  corridor[i in 1..4]:
    type: Migration
    mu: fox_mu
    a: region[i].fox_gate
    b: region[mod(i, 4) + 1].fox_gate
simulation: {stop: 1000, interval: 1}
