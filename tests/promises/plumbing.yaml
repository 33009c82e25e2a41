connectors:
  Pipe: {across: [head], flow: [water], description: Carries water}
types:
  Vessel:
    partial: true
    ports: {outlet: Pipe}
    variables:
      level: {start: 4, fixed: true, nonnegative: true, unit: m, description: Of the water}
    equations: [outlet.head = level]
  Tank: {extends: Vessel, equations: [der(level) = outlet.water]}
  Drain:
    ports:
      inlet: {connector: Pipe, passive: true, description: From a tank}
    parameters: {size: }
    equations: [inlet.water = size * inlet.head]
