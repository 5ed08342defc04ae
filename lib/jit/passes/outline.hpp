#pragma once

#include <string>

namespace llvm {
class Module;
}

namespace lqc::jit {

/// What our passes are about, without the detail that changes with the version of LLVM and with the
/// processor: each function's nest of loops, with the checks, copies and closures that are in each.
///
///   scale
///     loop
///     loop: 2 checks, 1 copy
std::string outline_of(llvm::Module& module);

}  // namespace lqc::jit
