#pragma once

#include "local/bytecode/bytecode.hpp"
#include "local/bytecode/code.hpp"

namespace lqc::local {

/// Gives `routine` its bytecode, if it has none. Throws RunError if a type is past the limits.
void lower(Code::State& state, Routine& routine);

}  // namespace lqc::local
