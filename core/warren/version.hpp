// The version of Warren. CMake reads it from here.
#pragma once

namespace warren {

inline constexpr const char* version = "1.0.0";

/// Rises only when a plug-in must be rebuilt. A plug-in built for another value is refused.
inline constexpr int plugin_interface = 1;

}  // namespace warren
