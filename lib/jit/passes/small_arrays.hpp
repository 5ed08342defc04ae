#pragma once

#include <llvm/IR/Function.h>

namespace lqc::jit {

/// Puts each new array in the function's frame if its length is a small constant and its address
/// goes nowhere. LLVM can then keep the elements in registers. Gives whether there was one.
bool keep_arrays_local(llvm::Function& function);

}  // namespace lqc::jit
