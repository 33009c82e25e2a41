// What a Registry holds: the types and connectors written in C++.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "model/type.hpp"

namespace warren {

struct Catalogue {
  std::vector<std::shared_ptr<const Type>> types;
  std::vector<std::shared_ptr<const Connector>> connectors;

  [[nodiscard]] const Type* find_type(std::string_view name) const;
  [[nodiscard]] std::shared_ptr<const Connector> find_connector(std::string_view name) const;
  [[nodiscard]] std::vector<std::string> type_names() const;
  /// Looks up the types of a C++ component's parts.
  void link(Type& type) const;
  void add(Type type);
};

}  // namespace warren
