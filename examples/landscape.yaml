description: A landscape of n by n regions. With --set n=100 it has 30,000 populations.
parameters: {n: 20, fox_mu: 0.05, wolf_mu: 0.4 * fox_mu}
components:
  cell[i in 1..n, j in 1..n]:
    type: region.yaml
    rabbits.initial_population: 20 + 5 * sin(0.3 * i) * cos(0.2 * j)
    foxes.initial_population: 3 + cos(0.5 * i + 0.1 * j)
    wolves.initial_population: 3 + sin(0.1 * i - 0.4 * j)
  fox_east[i in 1..n, j in 1..n - 1]:
    {type: Migration, mu: fox_mu, a: "cell[i, j].fox_gate", b: "cell[i, j + 1].fox_gate"}
  fox_south[i in 1..n - 1, j in 1..n]:
    {type: Migration, mu: fox_mu, a: "cell[i, j].fox_gate", b: "cell[i + 1, j].fox_gate"}
  wolf_east[i in 1..n, j in 1..n - 1]:
    {type: Migration, mu: wolf_mu, a: "cell[i, j].wolf_gate", b: "cell[i, j + 1].wolf_gate"}
  wolf_south[i in 1..n - 1, j in 1..n]:
    {type: Migration, mu: wolf_mu, a: "cell[i, j].wolf_gate", b: "cell[i + 1, j].wolf_gate"}
simulation: {stop: 100, interval: 1}
