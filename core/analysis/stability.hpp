// The eigenvalues at a state of rest, and what they mean.
#pragma once

#include <complex>

#include "analysis/rest_system.hpp"
#include "warren/analysis.hpp"

namespace warren {

/// Eigenvalues of the rates. In discrete time, those of the map are one more.
struct Spectrum {
  bool is_discrete = false;
  Matrix jacobian;  ///< Of all the states; empty for a large model.
  std::vector<std::complex<double>> of_present;
  /// Absent populations are not moved by the others, so their eigenvalues are apart.
  std::vector<std::complex<double>> of_absent;
  double fastest_rate = 0;
  double slowest_turnover = 0;

  /// Positive if a disturbance grows.
  [[nodiscard]] double growth(std::complex<double> value) const {
    return is_discrete ? std::abs(1.0 + value) - 1 : value.real();
  }
  /// -1, 0 or 1: the sign of the growth, where it is more than rounding error.
  [[nodiscard]] int trend(std::complex<double> value) const;
  /// The same, allowing for a double root, whose place is known to half the digits.
  [[nodiscard]] int verdict(std::complex<double> value) const {
    return std::abs(value) < 1e-7 * slowest_turnover ? 0 : trend(value);
  }
  /// The leading one first.
  [[nodiscard]] std::vector<std::complex<double>> all() const;
  [[nodiscard]] Stability stability() const;
};

Spectrum spectrum_at(RestSystem& system, std::span<const double> x);
Equilibrium describe_rest(RestSystem& system, const Rest& rest);

const char* name_of(Stability stability);
const char* name_of(Equilibrium::Kind kind);
const char* name_of(Bifurcation::Kind kind);

}  // namespace warren
