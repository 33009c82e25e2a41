// Checks a component, for use in its author's tests.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "warren/error.hpp"
#include "warren/registry.hpp"

namespace WARREN_PUBLIC warren {

struct ComponentCheck {
  /// Values as in a model file. A required parameter that is left out gets one within its bounds.
  std::map<std::string, std::string> parameters{};
  /// Whether the flows into its ports must sum to zero, as for anything that only moves animals.
  bool conserves = false;
};

/// Connects every port of a registered component, and tries it at a number of positive states: that
/// it has one equation for each unknown, that its rates are finite, that its exact derivatives
/// agree with differences, and that it conserves if it should. Returns what is wrong; nothing if
/// all holds.
std::vector<Diagnostic> check_component(const Registry& registry, const std::string& name,
                                        const ComponentCheck& check = {});

}  // namespace warren
