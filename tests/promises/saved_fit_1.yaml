version: 1
description: Fitted to 2 observations, with a sum of squares of 2
extends: "pond.yaml"
components:
  "growth":
    "capacity": 70.00000356743611
