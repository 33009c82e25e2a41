# Every construct of format version 1. Later versions must pass its test with this file unedited.
version: 1
description: Parts that have nothing to do with one another, each with a closed form
import: [plumbing.yaml]
extends: [pond.yaml, Clock]
types:
  Clock: {variables: {clock: 0}, equations: [der(clock) = 1]}
  Park:
    ports: {gate: Species}
    components:
      herd: {type: Population, species: gate, description: The animals in it}
parameters:
  n: 2
  twice: 2 * rate
  rate: {default: 0.25, min: 0, max: 1, unit: 1/year, description: Of everything}
  init: {default: steady_state, choices: [free, fixed, steady_state]}
  is_dry: false
  grid: [[1, 2], [3, 4]]
  day: 1970-01-11
  arithmetic: 010 + -2^2 + 2**3^0 - 6 / 3 + (if 1 <= 2 and not 1 >= 2 or 1 != 1 then 1 else 0)
  functions: >
    abs(-1) + sign(2) + sqrt(4) + exp(0) + log(1) + log10(10) + sin(0) + cos(pi) + tan(0) + asin(0) +
    acos(1) + atan(0) + atan2(0, 1) + sinh(0) + cosh(0) + tanh(0) + min(1, 2) + max(1, 2) +
    floor(1.5) + ceil(1.5) + mod(5, 3)
  looked_up: >
    sum(grid[i, j] for i in 1..n, j in 1..n if i != j) + herds["roe deer"].count +
    sum(likes[a, b] for a in likes, b in likes if a != b) + sum(r."rain mm" for r in rain)
tables:
  herds: {file: herds.csv, key: name, separator: ";", decimal: ",", header_row: 3, description: Counts}
  counts: counts.csv
  rain: {key: day, rows: [{day: 0, rain mm: 0}, {day: 4, rain mm: 8}]}
  likes: {key: name, rows: [{name: a, a: 0, b: 1}, {name: b, a: 2, b: 0}]}
variables:
  x[i in 1..n]: i
  x[2]: 5
  fallen: 0
  root: 1
  total:
  alarms: {start: 0, discrete: true}
components:
  fish: {init: init}
  catch: {type: Starvation, gamma: twice}
  tank: {type: Tank, level.start: 8}
  drain: {type: Drain, size: rate}
  east: &park {type: Park, herd.initial_population: 30}
  west: {<<: *park, herd.initial_population: 10}
  path: {type: Migration, mu: rate, initially: true}
  herd[h in herds if h.count > 0]: {type: Population, initial_population: h.count}
  herd[elk]: {init: free}
  births: {type: Reproduction, alpha: cos(time), species: 'herd["roe deer"]'}
connections:
  - tank -- drain.inlet
  - [east.gate, path.a]
  - if not is_dry: west -- path.b
equations:
  - for i in 1..n:
      - der(x[i]) = -x[i]
  - der(fallen) = interpolate(rain."rain mm", time) + hold(rain."rain mm", time)
  - root^3 + root = if initial() then 2 else 10
  - total = if no_event(clock > -1) then sum(c.fish for c in counts) else 0
initial_equations:
  - herd["elk"].population = day
assertions:
  - {require: tank.level > 1, message: The tank is low}
events:
  - {at: 0.5, every: 0.5, until: 1, do: [alarms = alarms + 1], description: Twice}
  - {at: [0.25, 0.75], do: [alarms = alarms + 10]}
  - when: clock > 1.5
    do:
      - for i in 1..1: x[i] = 2 * x[i]
  - {when: time >= 2, stop: true}
simulation:
  start: 0
  stop: 2 * n
  interval: 1
  rtol: 1e-9
  atol: 1e-11
  solver: ida
  select: ["*"]
