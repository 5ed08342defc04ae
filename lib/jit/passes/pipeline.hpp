#pragma once

#include <llvm-c/TargetMachine.h>

#include "local/bytecode/inspection.hpp"

namespace llvm {
class Module;
}

namespace lqc::jit {

/// Runs our passes and LLVM's over what the translator made.
void optimise(llvm::Module& module, LLVMTargetMachineRef machine,
              const local::Inspection& inspection);

}  // namespace lqc::jit
