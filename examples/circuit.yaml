description: A chain of resistors and capacitors. Nothing in the engine is tied to ecology.
connectors:
  Pin: {across: [v], flow: [i]}
types:
  TwoPin:
    partial: true
    ports: {p: Pin, n: Pin}
    variables: {v: }
    equations: [v = p.v - n.v, p.i + n.i = 0]
  Resistor: {extends: TwoPin, parameters: {R: }, equations: [v = R * p.i]}
  Capacitor: {extends: TwoPin, parameters: {C: }, variables: {v: 0}, equations: [C * der(v) = p.i]}
  Battery: {extends: TwoPin, parameters: {V: }, equations: [v = V]}
  Ground: {ports: {p: Pin}, equations: [p.v = 0]}
parameters: {n: 5}
components:
  battery: {type: Battery, V: 1}
  ground: {type: Ground}
  r[k in 1..n]: {type: Resistor, R: 1}
  c[k in 1..n]: {type: Capacitor, C: 0.5}
connections:
  - battery.n -- ground
  - battery.p -- r[1].p
  - for k in 1..n:
      - r[k].n -- c[k].p
      - c[k].n -- ground
      - if k < n: r[k].n -- r[k + 1].p
simulation: {stop: 10}
