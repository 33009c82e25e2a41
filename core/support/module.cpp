#include "support/module.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <filesystem>

#include "support/diagnostics.hpp"

namespace warren {
namespace {

namespace fs = std::filesystem;

/// Of the shared library if this code is in it, and otherwise of the program.
fs::path own_folder() {
  Dl_info info{};
  std::error_code ignored;
  const bool is_library = dladdr(reinterpret_cast<void*>(&module_entry), &info) != 0 &&
                          fs::path(info.dli_fname).filename().string().starts_with("libwarren.so");
  return fs::canonical(is_library ? info.dli_fname : "/proc/self/exe", ignored).parent_path();
}

}  // namespace

void* module_entry(const std::string& name, const std::string& purpose,
                   const std::string& library) {
  std::string option = "WARREN_" + name;
  std::ranges::transform(option, option.begin(), [](char c) {
    return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  });
  // The places in a build, beside an installed library, and from an installed program.
  for (const char* folder : {"modules", "warren", WARREN_MODULES_FROM_PROGRAM}) {
    const fs::path path = own_folder() / folder / (name + ".so");
    std::error_code ignored;
    if (!fs::is_regular_file(path, ignored)) continue;
    // Open MPI loads parts of its own, which need its symbols to be global.
    void* handle = dlopen(path.c_str(), RTLD_LAZY | RTLD_GLOBAL);
    void* entry =
        handle != nullptr ? dlsym(handle, ("warren_" + name + "_entry").c_str()) : nullptr;
    if (entry == nullptr)
      fail({}, purpose + " needs " + library + ", which cannot be loaded: " + dlerror(),
           "install " + library + ", or build Warren again");
    return entry;
  }
  fail({}, purpose + " needs " + library + ", and this Warren was built without it",
       "install " + library + ", and build again with `-D" + option + "=ON`");
}

}  // namespace warren
