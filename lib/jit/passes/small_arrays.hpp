#pragma once

#include <llvm/IR/Function.h>

#include <cstdint>

namespace lqc::jit {

enum class Lengths : std::uint8_t { Constant, Variable };

/// Puts each short new array whose address goes nowhere in the function's frame, where LLVM may
/// keep its elements in registers. A variable length is tested at run time, and only in a loop.
/// Gives whether there was such an array.
bool keep_arrays_local(llvm::Function& function, Lengths lengths);

}  // namespace lqc::jit
