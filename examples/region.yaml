description: One region, open to migration. Its ports make it a component for larger models.
extends: disease.yaml
ports: {fox_gate: Species, wolf_gate: Species}
connections:
  - foxes -- fox_gate
  - wolves -- wolf_gate
