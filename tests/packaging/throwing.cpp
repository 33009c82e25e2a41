// A plug-in that fails while it adds its components.

#include <stdexcept>
#include <warren/registry.hpp>

WARREN_PLUGIN(registry) { throw std::runtime_error("no boats for " + registry.names().front()); }
