#pragma once

// LLVM packs like operations into a vector by their count alone. If one of them gives an integer
// that the next round of a loop needs, as when a generator draws two numbers a round, each round
// then waits for a trip into the vector unit and back.

#include <llvm/IR/Function.h>

namespace lqc::jit {

/// Computes such an integer a second time, by itself, for the next round.
void keep_recurrences_scalar(llvm::Function& function);

}  // namespace lqc::jit
