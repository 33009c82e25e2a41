description: Three species, with disease among the rabbits. Crowding damps their peaks.
extends: omnivores.yaml
components:
  disease: {type: Disease, zeta: 0.001, species: rabbits}
