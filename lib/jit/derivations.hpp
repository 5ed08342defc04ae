#pragma once

// Where a running loop moves to native code, each register has two origins: the code before the
// loop, and the interpreter's frame. LLVM then no longer knows that `n - 1` is a constant, or that
// two slices have one stride. So the start of such a loop computes those registers again, and LLVM
// moves that work back out.

#include <vector>

#include "local/bytecode/bytecode.hpp"

namespace lqc::jit {

/// The integer arithmetic before `position` whose results are read from there on, in order. It can
/// be repeated there: its results and its operands are each written in one place only.
std::vector<const local::Instruction*> derivations_before(const local::Routine& routine,
                                                          std::size_t position);

}  // namespace lqc::jit
