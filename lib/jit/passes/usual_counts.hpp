#pragma once

// A short loop costs more to set up and to go round than its body does, as over the coordinates of
// a point. If the interpreter always saw it make the same number of rounds, the loops round it get
// a version in which that number is a constant, and so it can be unrolled.

#include <llvm/IR/IRBuilder.h>

namespace lqc::jit {

/// A stand-in for `end`, the end of a loop from `begin` that usually has this many rounds.
llvm::Value* mark_usual_count(llvm::IRBuilder<>& ir, llvm::Value* begin, llvm::Value* end,
                              std::int64_t rounds);

/// Makes those versions, and removes the stand-ins.
void pin_usual_counts(llvm::Function& function);

}  // namespace lqc::jit
