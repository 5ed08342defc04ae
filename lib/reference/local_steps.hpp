#pragma once

// ρ.e and `each S.e`. Local code takes one big step.

#include "reference/world.hpp"

namespace lqc::reference {

/// Whether a Local has no free variables, and all that run it hold what it reads.
bool can_run(const Node& node, const World& world);
/// Whether a Local is the paper's ρ.v, and so takes no step.
bool is_local_value(const Node& node, const World& world);
/// Whether two Locals that can run have the same code, types and inputs.
bool is_same_computation(const Node& a, const Node& b, World& world);

/// C-Done. Replicated code is pure, so it runs once, on its first holder. Under `each` it runs on
/// every member, in rank order.
ValuePtr run_local(const Node& node, const World& world);

}  // namespace lqc::reference
