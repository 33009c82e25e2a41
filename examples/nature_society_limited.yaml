description: Nature with a capacity of 40. Society overshoots, and settles at (30, 1.25).
extends: nature_society.yaml
components:
  nature: {initial_population: 40}
  society: {initial_population: 0.001}
  renewal: {type: LogisticGrowth, r: 0.1, capacity: 40}
