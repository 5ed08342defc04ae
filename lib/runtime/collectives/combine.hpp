#pragma once

// What `reduce` and `scan` share.

#include <cmath>
#include <limits>
#include <optional>

#include "runtime/collectives/collective.hpp"

namespace lqc::runtime {

/// As a root: each member gets the combination of the values up to its own.
inline constexpr int kEveryPrefix = -2;

/// Combines the members' first operands by a built-in reduction, at `root`, which may also be
/// kEveryMember or kEveryPrefix. They are numbers, complex numbers or bools, under any depth of
/// arrays.
local::Value combine_numbers(Workspace& work, Group& members, int root, core::Reduction reduction);

/// Combines `value` into `total` by a built-in reduction, on this rank alone.
void combine_here(local::Value& total, const local::Value& value, core::Reduction reduction);

/// What a built-in reduction does to each part of a number, a complex number or a bool.
Operation operation_for(const local::Shape& number, core::Reduction reduction);

/// The operation, if a transport can do this reduction of one word as it stands.
std::optional<Operation> direct_operation(const local::Shape& shape, core::Reduction reduction);

/// Which of two NaNs an addition keeps depends on their order, and that may differ by rank.
template <class Real>
Real with_one_nan(Real x) {
  return std::isnan(x) ? std::numeric_limits<Real>::quiet_NaN() : x;
}

/// Applies the program's function, which is the second operand.
inline local::Value combine_values(Workspace& work, local::Value left, local::Value right) {
  const std::array<local::Argument, 2> arguments{{{&left, true}, {&right, true}}};
  return work.machine.call(work.operands[1], arguments);
}

}  // namespace lqc::runtime
