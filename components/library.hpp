// The groups of the standard library. Each file adds its own components.
#pragma once

#include "warren/ecology.hpp"
#include "warren/registry.hpp"

namespace warren::library {

void add_populations(Registry& registry);
void add_growth(Registry& registry);
void add_losses(Registry& registry);
void add_feeding(Registry& registry);
void add_interactions(Registry& registry);
void add_movement(Registry& registry);

}  // namespace warren::library
