#pragma once

namespace llvm {
class Function;
}

namespace lqc::jit {

/// Moves to the stack each closure that the function only reads, counts and frees, as it does once
/// `any(xs, |x| x > limit)` is inlined. LLVM then keeps the captures in registers. Gives whether
/// there were any.
bool keep_closures_local(llvm::Function& function);

}  // namespace lqc::jit
