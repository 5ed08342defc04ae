#pragma once

#include <cstddef>
#include <map>

#include "local/machine/compiler.hpp"

namespace lqc::jit {

/// How one routine of a unit is called by the others.
struct RoutinePlan {
  /// Routines that can call each other share a number. Such calls must check the stack.
  std::size_t cycle = 0;
  bool is_recursive = false;
  /// It makes or takes a tail call to or from another routine of the unit.
  bool has_tail_calls = false;
  /// It may give Status::TailCall, because it tail-calls something outside the unit.
  bool may_bounce = false;
  bool is_inlined = false;
  /// How many levels of its calls of itself are inlined, which LLVM never does.
  std::size_t inlined_levels = 0;
};

using UnitPlan = std::map<const local::Routine*, RoutinePlan>;

UnitPlan plan_unit(const local::CompileUnit& unit);

}  // namespace lqc::jit
