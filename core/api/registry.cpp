#include "warren/registry.hpp"

#include <dlfcn.h>

#include <filesystem>
#include <utility>

#include "model/catalogue.hpp"
#include "support/diagnostics.hpp"
#include "support/text.hpp"

namespace warren {

Registry::Registry() : catalogue_(std::make_shared<Catalogue>()) { add_standard_library(*this); }

void Registry::add_type(std::string_view name, const Component& component,
                        std::string_view description, bool partial) {
  Type type;
  type.name = name;
  type.description = description;
  type.partial = partial;
  component.write_to(type);
  if (catalogue_.use_count() > 1) catalogue_ = std::make_shared<Catalogue>(*catalogue_);
  catalogue_->add(std::move(type));
}

void Registry::add(std::string_view name, const Component& component,
                   std::string_view description) {
  add_type(name, component, description, false);
}

void Registry::add_partial(std::string_view name, const Component& component,
                           std::string_view description) {
  add_type(name, component, description, true);
}

std::vector<std::string> Registry::names() const {
  std::vector<std::string> result;
  for (const auto& type : catalogue_->types) {
    if (!type->partial) result.push_back(type->name);
  }
  return result;
}

void Registry::load_plugin(const std::string& path) {
  const std::string plugin = "the plug-in " + quoted(path);
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) {
    fail({}, "cannot find " + plugin,
         "give the path of the shared library, such as build/libfleet.so");
  }
  // With no slash in it, dlopen would search the system's folders and not this one.
  void* library = dlopen(std::filesystem::absolute(path).c_str(), RTLD_NOW | RTLD_LOCAL);
  const std::string rebuild = "build it against this version of Warren, " + std::string(version);
  if (library == nullptr) fail({}, "cannot load " + plugin + ": " + dlerror(), rebuild);

  const auto interface = reinterpret_cast<int (*)()>(dlsym(library, "warren_plugin_interface"));
  const auto add_all =
      reinterpret_cast<void (*)(Registry&)>(dlsym(library, "warren_plugin_register"));
  if (interface == nullptr || add_all == nullptr) {
    fail({}, quoted(path) + " is not a Warren plug-in",
         "its source needs a `WARREN_PLUGIN(registry) { ... }` block");
  }
  if (interface() != plugin_interface) {
    fail({},
         plugin + " was built for another version of Warren (interface " +
             std::to_string(interface()) + ", not " + std::to_string(plugin_interface) + ")",
         rebuild);
  }
  Registry extended = *this;
  try {
    add_all(extended);
  } catch (const Error& error) {
    std::vector<Diagnostic> diagnostics = error.diagnostics();
    for (Diagnostic& diagnostic : diagnostics) diagnostic.file = path;
    throw Error(error.kind(), std::move(diagnostics));
  } catch (const std::exception& error) {
    fail({}, plugin + " failed while adding its components: " + error.what(),
         "mend its source, and build it again");
  }
  *this = std::move(extended);
}

}  // namespace warren
