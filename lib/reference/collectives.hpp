#pragma once

#include "reference/world.hpp"

namespace lqc::reference {

/// The value of a Collective whose operands are values, by its plain definition.
ValuePtr run_collective(const Node& node, const World& world);

}  // namespace lqc::reference
