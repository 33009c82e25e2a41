#include "analysis/stability.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "analysis/leading_eigenvalues.hpp"

namespace warren {
namespace {

using Eigenvalues = std::vector<std::complex<double>>;

/// The Jacobian within the states `kept`, once each total has been used to eliminate one of them.
/// Returns how many totals were used.
std::size_t eliminate_totals(Matrix& jacobian, std::vector<std::size_t>& kept,
                             std::vector<Total> totals) {
  std::size_t used = 0;
  for (std::size_t t = 0; t < totals.size() && !kept.empty(); ++t) {
    const std::vector<double>& weights = totals[t].weights;
    const std::size_t pivot =
        std::ranges::max(kept, {}, [&](std::size_t j) { return std::abs(weights[j]); });
    if (std::abs(weights[pivot]) < 1e-12) continue;
    std::erase(kept, pivot);
    for (const std::size_t j : kept) {
      const double share = weights[j] / weights[pivot];
      for (const std::size_t i : kept) jacobian(i, j) -= jacobian(i, pivot) * share;
      for (std::size_t later = t + 1; later < totals.size(); ++later)
        totals[later].weights[j] -= totals[later].weights[pivot] * share;
    }
    ++used;
  }
  return used;
}

void drop_nearest_zero(Eigenvalues& values, std::size_t count, double within) {
  for (; count > 0 && !values.empty(); --count) {
    const auto nearest = std::ranges::min_element(
        values, {}, [](std::complex<double> value) { return std::abs(value); });
    if (std::abs(*nearest) <= within) values.erase(nearest);
  }
}

Equilibrium::Kind kind_of(const Spectrum& spectrum, const Eigenvalues& values) {
  using enum Equilibrium::Kind;
  if (values.empty()) return node;
  const int leading = spectrum.verdict(values.front());
  const bool turns = std::abs(values.front().imag()) > 1e-7 * std::abs(values.front());
  if (leading == 0) return turns ? centre : degenerate;
  if (leading > 0 && spectrum.verdict(values.back()) < 0) return saddle;
  return turns ? focus : node;
}

}  // namespace

int Spectrum::trend(std::complex<double> value) const {
  const double noise = 1e-10 * std::abs(value) + 1e-13 * fastest_rate;
  return growth(value) > noise ? 1 : (growth(value) < -noise ? -1 : 0);
}

Eigenvalues Spectrum::all() const {
  Eigenvalues values = of_present;
  values.insert(values.end(), of_absent.begin(), of_absent.end());
  std::ranges::stable_sort(values, std::greater(), [&](std::complex<double> value) {
    return std::pair(growth(value), value.imag());
  });
  return values;
}

Stability Spectrum::stability() const {
  int worst = -1;
  for (const std::complex<double> value : all()) worst = std::max(worst, verdict(value));
  return worst > 0 ? Stability::unstable : (worst < 0 ? Stability::stable : Stability::neutral);
}

Spectrum spectrum_at(RestSystem& system, std::span<const double> x) {
  RestSearch& search = system.search();
  Spectrum spectrum{system.is_discrete()};
  std::vector<std::size_t> present;
  std::vector<std::size_t> absent;
  const std::span<const double> sizes = system.finder.term_sizes(x);
  for (Index j = 0; j < search.state_count; ++j) {
    (search.nonnegative[j] && x[j] == 0 ? absent : present).push_back(j);
    if (x[j] == 0 || sizes[j] == 0 || !search.nonnegative[j]) continue;
    const double turnover = sizes[j] / x[j];
    spectrum.slowest_turnover =
        spectrum.slowest_turnover == 0 ? turnover : std::min(spectrum.slowest_turnover, turnover);
  }
  const std::size_t totals = system.finder.totals.size();
  if (x.size() > RootFinder::largest_dense) {
    spectrum.of_present = leading_eigenvalues(system, x);
    spectrum.fastest_rate = 1e4 * spectrum.slowest_turnover;
    drop_nearest_zero(spectrum.of_present, totals, 1e-7 * spectrum.slowest_turnover);
    return spectrum;
  }
  Matrix reduced = spectrum.jacobian = search.state_jacobian(x);
  spectrum.of_absent = eigenvalues(reduced.part(absent, absent));
  drop_nearest_zero(spectrum.of_absent,
                    totals - eliminate_totals(reduced, present, system.finder.totals), HUGE_VAL);
  spectrum.of_present = eigenvalues(reduced.part(present, present));
  spectrum.fastest_rate = spectrum.slowest_turnover;
  for (const std::complex<double> value : spectrum.all())
    spectrum.fastest_rate = std::max(spectrum.fastest_rate, std::abs(value));
  return spectrum;
}

Equilibrium describe_rest(RestSystem& system, const Rest& rest) {
  const Spectrum spectrum = spectrum_at(system, rest.x);
  const double step = system.state.model.settings().discrete_step.value_or(1);
  const double shift = spectrum.is_discrete ? 1 : 0;
  Equilibrium result{system.named_values(rest.x), {}, spectrum.all(), spectrum.stability()};
  result.kind = kind_of(spectrum, result.eigenvalues);
  result.is_continuum = !rest.is_isolated;
  // What is only rounding error is reported as the zero that it is.
  const auto cleaned = [&](double value) {
    return std::abs(value) < 1e-14 * spectrum.slowest_turnover ? 0 : value;
  };
  for (std::complex<double>& value : result.eigenvalues)
    value = {cleaned(value.real()) + shift, cleaned(value.imag())};
  if (!result.eigenvalues.empty()) {
    const std::complex<double> rate =
        spectrum.is_discrete ? std::log(result.eigenvalues[0]) / step : result.eigenvalues[0];
    if (std::abs(rate.imag()) > 1e-7 * std::abs(rate))
      result.period = 2 * std::numbers::pi / std::abs(rate.imag());
    if (result.stability == Stability::stable) result.return_time = -1 / rate.real();
  }
  const std::vector<double> own = own_slopes(system, rest.x);
  for (const RestSystem::Independent& row : system.independent) {
    if (system.search().nonnegative[row.position] && rest.x[row.position] == 0) {
      result.invasion_rates[system.named.quantities[row.name].name] =
          (spectrum.jacobian.rows() > 0 ? spectrum.jacobian(row.position, row.position)
                                        : own[row.position]) /
          step;
    }
    if (spectrum.jacobian.rows() == 0) continue;
    std::vector<double>& entries = result.jacobian.emplace_back();
    for (const RestSystem::Independent& column : system.independent) {
      const double entry =
          row.sign * column.sign * spectrum.jacobian(row.position, column.position);
      entries.push_back(&row == &column ? cleaned(entry) + shift : entry + 0.0);
    }
  }
  return result;
}

const char* name_of(Stability stability) {
  return std::array{"stable", "unstable", "neutral"}.at(static_cast<std::size_t>(stability));
}
const char* name_of(Equilibrium::Kind kind) {
  return std::array{"node", "focus", "saddle", "centre", "degenerate"}.at(
      static_cast<std::size_t>(kind));
}
const char* name_of(Bifurcation::Kind kind) {
  return std::array{"fold", "transcritical", "hopf", "flip", "neimark_sacker"}.at(
      static_cast<std::size_t>(kind));
}

}  // namespace warren
