// Loads the optional parts of Warren, whose libraries would slow every start if they were linked.
#pragma once

#include <string>

namespace warren {

/// The entry point of a module. If it is missing, the error names the purpose and the library.
void* module_entry(const std::string& name, const std::string& purpose, const std::string& library);

}  // namespace warren
