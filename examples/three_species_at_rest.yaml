description: Three species at rest. The steady state (80/3, 5/3, 10/3) is found though it is unstable.
extends: three_species.yaml
parameters: {init: steady_state}
