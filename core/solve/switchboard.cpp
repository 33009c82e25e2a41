#include "solve/switchboard.hpp"

#include <algorithm>
#include <cmath>

#include "solve/diagnosis.hpp"
#include "solve/timetable.hpp"

namespace warren {

Switchboard::Switchboard(RunState& state, double span)
    : state_(state),
      variant_(*state.variant),
      algebra_(state.model.flat.algebra()),
      span_(span),
      of_states_(*variant_.state_indicators),
      of_time_(*variant_.timed_indicators),
      traces_(count()),
      chatter_(variant_.sorted.switches.size()) {}

double Switchboard::margin(const Switch& which, double indicator) const {
  const double held = state_.values[which.variable];
  if (which.op == Op::floor) return std::min(indicator - held, held + 1 - indicator);
  if (which.op == Op::sign) return held == 0 ? -std::abs(indicator) : held * indicator;
  if (which.op != Op::segment) return held != 0 ? -indicator : indicator;
  const std::vector<double>& keys = algebra_.series[which.series]->keys;
  const auto segment = static_cast<std::size_t>(held);
  return std::min(segment == 0 ? HUGE_VAL : indicator - keys[segment - 1],
                  segment == keys.size() ? HUGE_VAL : keys[segment] - indicator);
}

bool Switchboard::set(const Switch& which, Chatter& chatter, double value) {
  if (std::isnan(value) || state_.values[which.variable] == value) return false;
  state_.values[which.variable] = value;

  const double gap = state_.time - std::exchange(chatter.last_time, state_.time);
  chatter.quick_changes = gap < 1e-8 * span_ ? chatter.quick_changes + 1 : 0;
  if (chatter.quick_changes <
      (gap <= 1e-6 * (state_.time - state_.model.settings().start) ? 100 : 2000))
    return true;
  fail_run(error_at(state_.model.flat.location(which.provenance),
                    "a switch in " + state_.model.dae.describe(which.provenance) + " chatters " +
                        at_time(state_.time) + ": each change undoes itself at once",
                    "give it two thresholds, with a discrete variable and two events, or replace "
                    "the jump by a steep ramp such as `tanh`"));
}

double Switchboard::called_for(const Switch& which, double indicator, bool stops_at_zero) {
  const double value = std::isnan(indicator) ? indicator : switch_value(which, algebra_, indicator);
  const bool passes_zero =
      stops_at_zero && which.op == Op::sign && value * state_.values[which.variable] < 0;
  has_stopped_at_zero_ |= passes_zero;
  return passes_zero ? 0 : value;
}

std::pair<const Function*, std::size_t> Switchboard::first_due() {
  for (const bool is_timed : {true, false}) {
    const double time =
        state_.time + (is_timed ? time_slack(state_.model.settings(), state_.time) : 0);
    const std::span<const double> indicators =
        (is_timed ? of_time_ : of_states_).at(time, state_.values);
    for (std::size_t k = 0; k < indicators.size(); ++k) {
      const Switch& which = (is_timed ? variant_.timed_switches : variant_.state_switches)[k];
      if (std::isnan(indicators[k]) ||
          switch_value(which, algebra_, indicators[k]) == state_.values[which.variable] ||
          (!is_timed && traces_[k].is_resting))
        continue;
      return {(is_timed ? variant_.timed_indicators : variant_.state_indicators).get(), k};
    }
  }
  return {nullptr, 0};
}

bool Switchboard::update(bool stops_at_zero) {
  has_stopped_at_zero_ = false;
  bool has_changed = false;
  const std::span<const double> timed =
      of_time_.at(state_.time + time_slack(state_.model.settings(), state_.time), state_.values);
  for (std::size_t k = 0; k < timed.size(); ++k) {
    const Switch& which = variant_.timed_switches[k];
    has_changed |= set(which, chatter_[count() + k], called_for(which, timed[k], stops_at_zero));
  }
  const std::span<const double> indicators = of_states_.at(state_.time, state_.values);
  for (std::size_t k = 0; k < indicators.size(); ++k) {
    const Switch& which = variant_.state_switches[k];
    if (std::isnan(indicators[k]) || (traces_[k].is_resting && margin(which, indicators[k]) == 0))
      continue;
    traces_[k].is_resting = false;
    has_changed |= set(which, chatter_[k], called_for(which, indicators[k], stops_at_zero));
  }
  return has_changed;
}

bool Switchboard::look_ahead() {
  const std::span<const double> indicators = of_states_.at(state_.time, state_.values);
  std::vector<std::size_t> on_boundary;
  for (std::size_t k = 0; k < indicators.size(); ++k) {
    if (margin(variant_.state_switches[k], indicators[k]) == 0) on_boundary.push_back(k);
  }
  if (on_boundary.empty()) return false;
  const std::vector<double> before(indicators.begin(), indicators.end());
  const double moment =
      std::max(1e-9 * span_, 10 * time_slack(state_.model.settings(), state_.time));
  const std::vector<double> rates = evaluate(variant_.dynamics, state_.time, state_.values);
  std::vector<double> ahead = state_.gather(variant_.sorted.unknowns);
  for (Index i = 0; i < variant_.sorted.state_count; ++i)
    ahead[i] = std::max(ahead[i] + moment * rates[i], variant_.nonnegative[i] ? 0 : -HUGE_VAL);
  const std::span<const double> after = of_states_(state_.time + moment, ahead);
  bool has_changed = false;
  for (const std::size_t k : on_boundary) {
    const Switch& which = variant_.state_switches[k];
    traces_[k].is_resting = true;
    if (after[k] != before[k] && !std::isnan(after[k]))
      has_changed |= set(which, chatter_[k],
                         switch_value(which, algebra_, std::nextafter(before[k], after[k])));
  }
  return has_changed;
}

void Switchboard::resume() {
  const std::span<const double> indicators = of_states_.at(state_.time, state_.values);
  for (std::size_t k = 0; k < indicators.size(); ++k) traces_[k].previous = indicators[k];
  previous_time_ = state_.time;
  previous_step_ = 0;
  if (count() > 0) longest_step_ = std::min(longest_step_, 1e-3 * span_);
}

/// Two crossings within one step would cancel. So a step may bend an indicator by a little of its
/// swing if it stays far from its boundary, and by very little if it could come near.
double Switchboard::follow(double time, std::span<const double> unknowns) {
  const double step = time - std::exchange(previous_time_, time);
  if (count() == 0 || step <= 0) return longest_step_;
  const std::span<const double> indicators = of_states_(time, unknowns);
  longest_step_ = std::min(std::max(2 * step, longest_step_), 0.01 * span_);
  for (std::size_t k = 0; k < indicators.size(); ++k) {
    Trace& trace = traces_[k];
    const double indicator = indicators[k];
    const double room = std::abs(margin(variant_.state_switches[k], indicator));
    const double slope = (indicator - std::exchange(trace.previous, indicator)) / step;
    const double change = std::abs(slope - std::exchange(trace.slope, slope));
    trace.is_resting = trace.is_resting && room == 0;
    trace.seen = trace.seen.hull({indicator, indicator});
    // It fades slowly, since a curve is straight for a moment as it turns the other way.
    if (previous_step_ > 0)
      trace.curvature = std::fmax(0.7 * trace.curvature, 2 * change / (step + previous_step_));
    const double swing = trace.seen.high - trace.seen.low;
    if (!(trace.curvature * longest_step_ * longest_step_ > 2e-3 * swing)) continue;
    const double while_far =
        std::min(0.5 * room / std::abs(slope),
                 std::sqrt(std::min(0.3 * room, 0.1 * swing) / trace.curvature));
    longest_step_ =
        std::min(longest_step_, std::fmax(std::sqrt(2e-3 * swing / trace.curvature), while_far));
  }
  previous_step_ = step;
  return longest_step_ = std::max(longest_step_, 1e-6 * span_);
}

void Switchboard::measure(double time, std::span<const double> unknowns,
                          std::span<double> margins) {
  const std::span<const double> indicators = of_states_(time, unknowns);
  for (std::size_t k = 0; k < indicators.size(); ++k) {
    const Switch& which = variant_.state_switches[k];
    const double room = margin(which, indicators[k]);
    const bool has_arrived =
        room == 0 && !traces_[k].is_resting &&
        switch_value(which, algebra_, indicators[k]) != state_.values[which.variable];
    margins[k] = firm_margin(has_arrived ? -1e-100 : room);
  }
}

}  // namespace warren
