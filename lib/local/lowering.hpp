#pragma once

#include "local/bytecode.hpp"
#include "local/code.hpp"

namespace lqc::local {

/// Gives `routine` its bytecode, if it has none. Throws RunError if a type is past the limits.
void lower(Code::State& state, Routine& routine);

}  // namespace lqc::local
