// Loading or building a model, setting its parameters, and simulating it. See docs/api.md.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "warren/component.hpp"
#include "warren/error.hpp"
#include "warren/registry.hpp"

namespace warren {
class ModelInternals;
}  // namespace warren

namespace WARREN_PUBLIC warren {

enum class Solver { ida, rk };

/// Overrides for a model's `simulation` keys. What is left empty stays as the model has it.
struct Simulation {
  std::optional<double> start{};
  std::optional<double> stop{};
  std::optional<double> interval{};
  std::optional<double> rtol{};
  std::optional<double> atol{};
  std::optional<Solver> solver{};
  std::optional<double> discrete_step{};
  std::vector<std::string> select{};
};

/// The rows of a run.
struct Result {
  std::vector<double> times;
  std::vector<std::string> names;
  std::vector<std::vector<double>> columns;  ///< One for each name.
  std::vector<Diagnostic> messages;          ///< Warnings and notes.

  /// A column by its name. An unknown name is an Error.
  [[nodiscard]] const std::vector<double>& operator[](std::string_view name) const;
};

/// A value: copies are independent, and its const functions may be called from many threads.
/// It is compiled when first used, and that is when mistakes in it are thrown, as an Error.
class Model {
 public:
  static Model load(const std::string& path, const Registry& registry = Registry());
  /// Takes the text of a model file. Paths in it are relative to the working directory.
  static Model parse(const std::string& text, const Registry& registry = Registry());
  explicit Model(const Component& top, const Registry& registry = Registry());

  /// Overrides a parameter at any depth; `*` is a wildcard. A new number for a name that has been
  /// set before compiles nothing, unless it decides structure.
  Model& set(const std::string& name, double value);
  /// The value is written as in a model file: an expression, a choice, `true` or `false`.
  Model& set(const std::string& name, const std::string& value);
  /// The value of a numeric parameter.
  [[nodiscard]] double get(const std::string& name) const;

  [[nodiscard]] Result simulate(const Simulation& simulation = {}) const;

 private:
  friend class ModelInternals;
  struct Contents;
  explicit Model(std::shared_ptr<const Contents> contents);
  std::shared_ptr<const Contents> contents_;
};

}  // namespace warren
