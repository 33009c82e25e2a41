// Steps by IDA's backward differentiation formulas, with IDAS's forward sensitivities.

#include <algorithm>
#include <cmath>

#include "kernel/evaluation.hpp"
#include "solve/iteration_matrix.hpp"
#include "solve/stepper.hpp"
#include "solve/sundials.hpp"

namespace warren {
namespace {

class IdaStepper final : public Stepper, private IdaProblem {
 public:
  IdaStepper(const Dynamics& dynamics, double span, Margins* margins, RunState& state,
             bool follows_changes)
      : Stepper(dynamics, span, margins, state),
        parameters_(follows_changes ? state.changes.size() : 0) {}

  void write_changes(std::size_t parameter, std::span<double> by_variable) override {
    if (!ida_ || parameters_ == 0 || elapsed_ == 0) return;
    IDAGetSensDky1(ida_->memory, asked_at_, 0, static_cast<int>(parameter), changes_[parameter]);
    scatter_changes(numbers_of(changes_[parameter]), x_, by_variable);
  }

 private:
  static IdaStepper& self(void* data) {
    return static_cast<IdaStepper&>(static_cast<Ida*>(data)->problem);
  }

  bool residual(double time, const double* y, const double* rates, double* result) override {
    return field_.residual(origin_ + time, y, rates, result);
  }
  bool refresh(double cj) override { return matrix_->refresh(cj); }
  bool solve(double cj, const double* right, const double* weights, double tolerance,
             double* solution) override {
    return matrix_->solve(cj, right, weights, tolerance, solution);
  }
  void weigh(const double* y, double* weights) override { field_.weigh(y, weights); }

  void begin(double first_step) override {
    const bool is_first = !ida_;
    if (is_first) {
      matrix_ = std::make_unique<IterationMatrix>(field_, state_.counts);
      ida_ = std::make_unique<Ida>(static_cast<IdaProblem&>(*this), field_.size());
      // Each failure shortens the step fourfold, and a first step can be far too long.
      IDASetMaxErrTestFails(ida_->memory, 60);
      IDASetMaxConvFails(ida_->memory, 60);
    }
    std::ranges::copy(y_, numbers_of(ida_->y));
    std::ranges::copy(slopes_, numbers_of(ida_->rates));
    IDAReInit(ida_->memory, 0, ida_->y, ida_->rates);
    IDASetInitStep(ida_->memory, first_step);
    IDARootInit(
        ida_->memory, static_cast<int>(margin_count()),
        [](double time, N_Vector y, N_Vector, double* margins, void* data) {
          self(data).measure_margins(time, numbers_of(y), {margins, self(data).margin_count()});
          return 0;
        });
    rejections_ = 0;
    if (parameters_ > 0) begin_changes(is_first);
  }

  Outcome advance(double limit, double longest) override {
    void* memory = ida_->memory;
    // IDA has chosen its next step already, and only a stop time can shorten that one.
    const bool is_short = elapsed_ + 1.5 * longest < limit;
    IDASetStopTime(memory, is_short ? elapsed_ + 1.2 * longest : limit);
    IDASetMaxStep(memory, std::isfinite(longest) ? longest : 0);
    double reached = elapsed_;
    const int flag = IDASolve(memory, limit, &reached, ida_->y, ida_->rates, IDA_ONE_STEP);
    ida_->rethrow();
    long rejections = 0;
    IDAGetNumErrTestFails(memory, &rejections);
    state_.counts.rejected_steps +=
        static_cast<std::size_t>(rejections - std::exchange(rejections_, rejections));
    if (flag < 0) return Outcome::failed;
    elapsed_ = reached;
    // Trading the buffers costs nothing, and IDA only ever writes to them.
    swap_numbers(ida_->y, y_);
    swap_numbers(ida_->rates, slopes_);
    return flag == IDA_ROOT_RETURN ? Outcome::crossed : Outcome::stepped;
  }

  void interpolate(double elapsed, double* y) override {
    IDAGetDky(ida_->memory, elapsed, 0, ida_->y);
    std::copy_n(numbers_of(ida_->y), field_.size(), y);
  }

  [[nodiscard]] const std::vector<Index>& variables() const {
    return field_.dynamics.function.spec().inputs;
  }

  void scatter_changes(const double* in_coordinates, std::span<const double> x,
                       std::span<double> by_variable) const {
    for (std::size_t i = 0; i < field_.size(); ++i)
      by_variable[variables()[i]] = in_coordinates[i] * (field_.is_logarithm(i) ? x[i] : 1);
  }

  /// The change in the field's rates at its last point, for one parameter.
  void vary_rates(std::size_t parameter, const double* change, double* result) {
    const std::span<const double> x = field_.unknowns();
    for (std::size_t i = 0; i < x.size(); ++i) values_[variables()[i]] = x[i];
    scatter_changes(change, x, by_variable_[parameter]);
    const std::span<const double> varied =
        (*variation_)(field_.time(), values_, by_variable_[parameter]);
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double own = std::isfinite(varied[i]) ? varied[i] : 0;
      result[i] = field_.is_logarithm(i) ? (own - field_.results()[i] * change[i]) / x[i] : own;
    }
  }

  static int change_residuals(int count, double /*time*/, N_Vector /*y*/, N_Vector /*rates*/,
                              N_Vector /*residual*/, N_Vector* changes, N_Vector* change_rates,
                              N_Vector* results, void* data, N_Vector /*work*/, N_Vector /*work*/,
                              N_Vector /*work*/) {
    // This always follows a residual at the same point.
    IdaStepper& stepper = self(data);
    for (std::size_t p = 0; p < static_cast<std::size_t>(count); ++p) {
      double* result = numbers_of(results[p]);
      stepper.vary_rates(p, numbers_of(changes[p]), result);
      for (std::size_t i = 0; i < stepper.field_.size(); ++i)
        result[i] = (i < stepper.field_.dynamics.state_count ? numbers_of(change_rates[p])[i] : 0) -
                    result[i];
    }
    return 0;
  }

  void begin_changes(bool is_first) {
    if (is_first) variation_ = std::make_unique<Variation>(field_.dynamics.function);
    values_.assign(field_.loaded().begin(), field_.loaded().end());
    by_variable_ = state_.changes;
    for (std::size_t p = 0; p < parameters_; ++p) {
      for (auto* list : {&changes_, &change_rates_, &tolerances_}) {
        if (is_first) list->push_back(ida_->make_vector());
      }
      for (std::size_t i = 0; i < field_.size(); ++i) {
        const bool is_logarithm = field_.is_logarithm(i);
        numbers_of(changes_[p])[i] = by_variable_[p][variables()[i]] / (is_logarithm ? x_[i] : 1);
        const double allowed = is_logarithm
                                   ? field_.dynamics.rtol
                                   : field_.dynamics.atol + field_.dynamics.rtol * std::abs(x_[i]);
        numbers_of(tolerances_[p])[i] = allowed / state_.change_scales[p];
      }
      double* rates = numbers_of(change_rates_[p]);
      vary_rates(p, numbers_of(changes_[p]), rates);
      std::fill(rates + field_.dynamics.state_count, rates + field_.size(), 0);
    }
    if (is_first) {
      // With the simultaneous corrector, IDAS 5.4 leaves sensitivities out of its error test.
      IDASensInit(ida_->memory, static_cast<int>(parameters_), IDA_STAGGERED, change_residuals,
                  changes_.data(), change_rates_.data());
      IDASetSensErrCon(ida_->memory, SUNTRUE);
    } else {
      IDASensReInit(ida_->memory, IDA_STAGGERED, changes_.data(), change_rates_.data());
    }
    IDASensSVtolerances(ida_->memory, field_.dynamics.rtol, tolerances_.data());
  }

  std::unique_ptr<IterationMatrix> matrix_;
  std::unique_ptr<Ida> ida_;
  long rejections_ = 0;

  std::size_t parameters_;
  std::unique_ptr<Variation> variation_;
  std::vector<N_Vector> changes_;
  std::vector<N_Vector> change_rates_;
  std::vector<N_Vector> tolerances_;
  std::vector<double> values_;
  std::vector<std::vector<double>> by_variable_;
};

}  // namespace

std::unique_ptr<Stepper> make_ida_stepper(const Dynamics& dynamics, double span, Margins* margins,
                                          RunState& state, bool follows_changes) {
  return std::make_unique<IdaStepper>(dynamics, span, margins, state, follows_changes);
}

}  // namespace warren
