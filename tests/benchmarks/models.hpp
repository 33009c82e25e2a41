// The three species and the landscape, written by hand as tight loops.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

struct ThreeSpecies {
  double alpha = 0.1;

  [[nodiscard]] static std::vector<double> start() { return {25, 2, 4}; }

  void operator()(const double* x, double* rates) const {
    rates[0] = x[0] * (alpha - 0.02 * x[1] - 0.02 * x[2]);
    rates[1] = x[1] * (0.02 * x[0] - 0.4 - 0.04 * x[2]);
    rates[2] = x[2] * (0.01 * x[0] + 0.08 * x[1] - 0.4);
  }
};

/// All the rabbits, then all the foxes, then all the wolves.
struct Landscape {
  std::size_t n;
  double fox_mu;

  [[nodiscard]] std::vector<double> start() const {
    std::vector<double> x(3 * n * n);
    for (std::size_t k = 0; k < n * n; ++k) {
      const std::size_t row = k / n;
      const auto i = static_cast<double>(row + 1);
      const auto j = static_cast<double>(k % n + 1);
      x[k] = 20 + 5 * std::sin(0.3 * i) * std::cos(0.2 * j);
      x[n * n + k] = 3 + std::cos(0.5 * i + 0.1 * j);
      x[2 * n * n + k] = 3 + std::sin(0.1 * i - 0.4 * j);
    }
    return x;
  }

  void spread(double mu, const double* __restrict x, double* __restrict rates) const {
    for (std::size_t i = 0; i < n; ++i, x += n, rates += n) {
      const double* above = i > 0 ? x - n : x;
      const double* below = i + 1 < n ? x + n : x;
      for (std::size_t j = 1; j + 1 < n; ++j)
        rates[j] += mu * (above[j] + below[j] + x[j - 1] + x[j + 1] - 4 * x[j]);
      rates[0] += mu * (above[0] + below[0] + x[1] - 3 * x[0]);
      rates[n - 1] += mu * (above[n - 1] + below[n - 1] + x[n - 2] - 3 * x[n - 1]);
    }
  }

  void operator()(const double* __restrict x, double* __restrict rates) const {
    const std::size_t cells = n * n;
    for (std::size_t k = 0; k < cells; ++k) {
      const double r = x[k];
      const double f = x[cells + k];
      const double w = x[2 * cells + k];
      rates[k] = r * (0.1 - 0.02 * f - 0.02 * w - 0.001 * r);
      rates[cells + k] = f * (0.02 * r - 0.4 - 0.04 * w);
      rates[2 * cells + k] = w * (0.01 * r + 0.08 * f - 0.4);
    }
    spread(fox_mu, x + cells, rates + cells);
    spread(0.4 * fox_mu, x + 2 * cells, rates + 2 * cells);
  }
};
