// The C++ components that models can name, and the way that plug-ins add to them.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "warren/component.hpp"
#include "warren/version.hpp"

namespace warren {
class Catalogue;
}  // namespace warren

namespace WARREN_PUBLIC warren {

/// A value: adding to a copy leaves the original, and the models made from it, as they were.
class Registry {
 public:
  /// Holds the standard library.
  Registry();

  /// A name that is taken is an error. The component is built when a model first names it.
  template <class ComponentType>
  void add(std::string_view name, std::string_view description = "") {
    add_type(name, description, false, [](Type& type) { ComponentType().write_to(type); });
  }
  /// For a component that takes arguments, or that was filled in by hand.
  void add(std::string_view name, const Component& component, std::string_view description = "");
  /// Adds a base that model files can extend, but not use as it is.
  template <class ComponentType>
  void add_partial(std::string_view name, std::string_view description = "") {
    add_type(name, description, true, [](Type& type) { ComponentType().write_to(type); });
  }

  /// Loads a shared library that has a `WARREN_PLUGIN` block. It stays loaded.
  void load_plugin(const std::string& path);

  /// The types that can be used as they are, in the order added.
  [[nodiscard]] std::vector<std::string> names() const;

  /// For Warren's own use.
  [[nodiscard]] std::shared_ptr<const Catalogue> catalogue() const { return catalogue_; }

 private:
  /// Defined by the component library, as a plug-in defines its block.
  static void add_standard_library(Registry& registry);
  void add_type(std::string_view name, std::string_view description, bool partial,
                void (*write)(Type&));

  std::shared_ptr<Catalogue> catalogue_;
};

}  // namespace warren

/// Opens the function in which a plug-in adds its components:
/// `WARREN_PLUGIN(registry) { registry.add<Fleet>("Fleet", "Boats that follow the profit"); }`
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name to declare.
#define WARREN_PLUGIN(registry)                                                     \
  extern "C" __attribute__((visibility("default"))) int warren_plugin_interface() { \
    return ::warren::plugin_interface;                                              \
  }                                                                                 \
  extern "C" __attribute__((visibility("default"))) void warren_plugin_register(    \
      ::warren::Registry& registry)
// NOLINTEND(bugprone-macro-parentheses)
