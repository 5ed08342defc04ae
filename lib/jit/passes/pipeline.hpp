#pragma once

#include <llvm-c/TargetMachine.h>

#include "local/machine/compiler.hpp"

namespace llvm {
class Module;
}

namespace lqc::jit {

/// Runs our passes and LLVM's over what the translator made.
void optimise(llvm::Module& module, LLVMTargetMachineRef machine, const local::CompileUnit& unit);

}  // namespace lqc::jit
