#pragma once

#include <memory>
#include <string_view>

#include "local/bytecode/code.hpp"

namespace lqc::jit {

/// The version of LLVM that this build uses, or nothing if it only interprets. It loads nothing.
std::string_view llvm_version();

/// A local::CompilerFactory. LLVM is in a module of its own, which this loads, so that a job that
/// never gets hot never pays for it. Throws std::runtime_error if there is none.
std::shared_ptr<local::Compiler> load();

}  // namespace lqc::jit
