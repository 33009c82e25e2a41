#include "solve/field.hpp"

#include <algorithm>
#include <cmath>

#include "support/lanes.hpp"

namespace warren {

Field::Field(const Dynamics& posed)
    : dynamics(posed),
      size_(posed.function.spec().inputs.size()),
      machine_(posed.function.values()),
      results_(padded(size_)),
      kinds_(padded(size_), algebraic),
      tolerances_(padded(size_), posed.atol) {}

void Field::load(std::span<const double> values) {
  machine_.load(values);
  loaded_ = values;
  ++loads_;
}

void Field::evaluate(double time) {
  ++evaluations;
  ++evaluations_to_count;
  time_ = dynamics.frozen_time.value_or(time);
  machine_.run(time_, {results_.data(), size_});
}

void Field::hold_as_it_is(Index i, double x, double rate, double span) {
  kinds_[i] = clamped;
  // However small the numbers are, the tolerance is smaller.
  if (rate > 0)
    tolerances_[i] =
        std::clamp(1e-3 * dynamics.rtol * rate * span, least_population, dynamics.atol);
  const bool is_emptying = x > 0 && rate < 0;
  if (is_emptying) tolerances_[i] = std::min(dynamics.atol, 1e-4 * x);
  near_zero_.push_back({i, is_emptying ? tolerances_[i] : -dynamics.atol});
}

void Field::choose_coordinates(double time, std::span<const double> x, double brief, double span,
                               double* y) {
  constexpr double shrinkage = 1e-6;
  const std::span<double> inputs = machine_.inputs();
  std::ranges::copy(x, inputs.begin());
  evaluate(time);
  near_zero_.clear();
  std::vector<std::pair<Index, double>> abrupt;
  for (Index i = 0; i < dynamics.state_count; ++i) {
    tolerances_[i] = dynamics.atol;
    kinds_[i] = dynamics.nonnegative[i] ? x[i] : free_state;
    if (!dynamics.nonnegative[i]) continue;
    if (x[i] <= 0) {
      hold_as_it_is(i, 0, results_[i], span);
    } else if (x[i] < brief * std::abs(results_[i])) {
      abrupt.emplace_back(i, results_[i]);
      inputs[i] *= shrinkage;
    }
  }
  if (!abrupt.empty()) evaluate(time);
  for (const auto& [i, rate] : abrupt) {
    if (rate > 0 || !(results_[i] > 2 * shrinkage * rate)) hold_as_it_is(i, x[i], rate, span);
  }
  has_logarithms_ = std::ranges::any_of(kinds_, [](double kind) { return kind > 0; });
  for (std::size_t i = 0; i < size_; ++i) y[i] = is_logarithm(i) ? 0 : x[i];
}

void Field::to_unknowns(const double* y, double* x) const {
  const double* kinds = kinds_.data();
  if (!has_logarithms_)
    return for_lanes(
        size_, [=](std::size_t i) { x[i] = (kinds[i] == clamped ? y[i] : 0.0) < 0 ? 0.0 : y[i]; });
  for_lanes(size_, [=](std::size_t i) { x[i] = unknown(kinds[i], y[i]); });
}

bool Field::note_finiteness(double zero_if_finite) {
  if (zero_if_finite == 0) return true;
  spoiled_at = Point{time_, {unknowns().begin(), unknowns().end()}};
  return false;
}

bool Field::rates(double time, const double* y, double* result) {
  to_unknowns(y, machine_.inputs().data());
  evaluate(time);
  return note_finiteness(
      sum_lanes(size_, [result, kinds = kinds_.data(), x = machine_.inputs().data(),
                        f = results_.data()](std::size_t i) {
        const double value = x[i];
        return 0 * (result[i] = f[i] / (kinds[i] > 0 ? value : 1.0));
      }));
}

bool Field::residual(double time, const double* y, const double* slopes, double* result) {
  to_unknowns(y, machine_.inputs().data());
  evaluate(time);
  return note_finiteness(sum_lanes(size_, [result, slopes, kinds = kinds_.data(),
                                           x = machine_.inputs().data(),
                                           f = results_.data()](std::size_t i) {
    const double value = x[i];
    const double slope = slopes[i];
    return 0 * (result[i] =
                    (kinds[i] == algebraic ? 0.0 : slope) - f[i] / (kinds[i] > 0 ? value : 1.0));
  }));
}

void Field::weigh(const double* y, double* weights) const {
  for_lanes(size_, [y, weights, rtol = dynamics.rtol, kinds = kinds_.data(),
                    tolerances = tolerances_.data()](std::size_t i) {
    weights[i] = weight(kinds[i], y[i], rtol, tolerances[i]);
  });
}

}  // namespace warren
