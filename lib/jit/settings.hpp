#pragma once

namespace lqc::jit {

/// Turns off work of LLVM's that our code gains nothing from. LLVM has one set of settings for a
/// process, so this does nothing if the library is shared: a host may be using it too.
void adjust_llvm_settings();

}  // namespace lqc::jit
