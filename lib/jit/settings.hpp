#pragma once

#include <string>
#include <string_view>

namespace lqc::jit {

/// Turns off work of LLVM's that our code gains nothing from. LLVM has one set of settings for a
/// process, so this does nothing if the library is shared: a host may be using it too.
void adjust_llvm_settings();

/// What to add to the list of features of the processor that LLVM knows by this name.
std::string tuning_for(std::string_view processor);

}  // namespace lqc::jit
