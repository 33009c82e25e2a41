# The landscape in vectorized R, by deSolve's Adams method, which needs no Jacobian.
# Rscript landscape.R N FOX_MU
library(deSolve)
arguments <- as.numeric(commandArgs(trailingOnly = TRUE))
n <- arguments[1]
fox_mu <- arguments[2]
cells <- seq_len(n * n)
before <- c(1, seq_len(n - 1))
after <- c(2:n, n)

spread <- function(x) {
  dim(x) <- c(n, n)
  x[before, ] + x[after, ] + x[, before] + x[, after] - 4 * x
}

rates <- function(time, state, parameters) {
  r <- state[cells]
  f <- state[n * n + cells]
  w <- state[2 * n * n + cells]
  list(c(r * (0.1 - 0.02 * f - 0.02 * w - 0.001 * r),
         f * (0.02 * r - 0.4 - 0.04 * w) + fox_mu * spread(f),
         w * (0.01 * r + 0.08 * f - 0.4) + 0.4 * fox_mu * spread(w)))
}

i <- rep(1:n, n)
j <- rep(1:n, each = n)
start <- c(20 + 5 * sin(0.3 * i) * cos(0.2 * j), 3 + cos(0.5 * i + 0.1 * j), 3 + sin(0.1 * i - 0.4 * j))
rows <- ode(start, seq(0, 100, 10), rates, NULL, method = "adams", rtol = 1e-8, atol = 1e-10)
write.table(rows[, c(1, 2 + n * n * 0:2)], sep = ",", row.names = FALSE, col.names = FALSE)
