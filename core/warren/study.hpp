// Many runs of one model: sweeps, sensitivities and fits. See docs/studies.md.
#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "warren/model.hpp"

namespace WARREN_PUBLIC warren {

struct SweepAxis {
  std::string parameter;
  std::vector<double> values;
};

struct SweepOptions {
  Simulation simulation{};
  std::optional<double> after{};  ///< Summaries take the rows from this time on.
  std::size_t jobs = 0;           ///< Zero for one thread on each core.
};

/// The numbers are NaN if the run has another structure than the first, and lacks the name.
struct Summary {
  std::string name;
  double final = 0;
  double min = 0;
  double max = 0;
  double mean = 0;
};

struct SweepRun {
  std::size_t number = 0;  ///< From 1.
  std::vector<double> values;
  std::string failure;             ///< Empty if the run succeeded.
  std::vector<Summary> summaries;  ///< Empty if it failed.
};

/// Runs the grid of the axes, the last varying fastest. `receive` gets the runs in order.
void sweep(const Model& model, const std::vector<SweepAxis>& axes,
           const std::function<void(const SweepRun&)>& receive, const SweepOptions& options = {});

/// As `Model::simulate`, with more columns, named like `d(rabbits.population)/d(births.alpha)`.
Result sensitivity(const Model& model, const std::vector<std::string>& parameters,
                   const Simulation& simulation = {});

struct FitRequest {
  enum class ErrorModel { normal, lognormal };
  struct Observation {
    std::string name;
    std::string column;
  };
  struct Unknown {
    std::string parameter;
    double low = -std::numeric_limits<double>::infinity();
    double high = std::numeric_limits<double>::infinity();
  };

  std::string data;  ///< The path of a table.
  std::vector<Observation> observe;
  std::vector<Unknown> estimate;
  std::string time_column{};  ///< Empty for the first.
  ErrorModel error = ErrorModel::normal;
  std::size_t starts = 1;
  Simulation simulation{};
};

struct Estimate {
  std::string parameter;
  double value = 0;
  /// These three are NaN where the data do not determine the parameter, or it rests on a bound.
  double standard_error = 0;
  double low = 0;  ///< Of the 95% interval.
  double high = 0;
  bool is_on_bound = false;
  bool is_determined = true;
};

struct Fit {
  std::vector<Estimate> estimates;
  std::vector<std::vector<double>> correlations;
  double sum_of_squares = 0;
  std::size_t observations = 0;
  bool has_converged = false;
  std::vector<Diagnostic> messages;
};

Fit fit(const Model& model, const FitRequest& request);

}  // namespace warren
