#pragma once

// The one symbol that the LLVM module exports.

#include <cstdint>

#include "local/machine/compiler.hpp"

namespace lqc::jit {

/// Changes with the bytecode, so that a module from another version is refused.
inline constexpr std::uint64_t kFingerprint = [] {
  constexpr std::uint64_t kPrime = 1'000'003;
  std::uint64_t hash = 0;
  for (const std::size_t size :
       {sizeof(local::Routine), sizeof(local::Shape), sizeof(local::Service), sizeof(local::Buffer),
        sizeof(local::NativeSupport), sizeof(local::Context), sizeof(local::CompileUnit),
        sizeof(local::Inspection)}) {
    hash = hash * kPrime + size;
  }
  for (const local::OpInfo& op : local::kOps) {
    for (const char letter : op.name) hash = hash * kPrime + static_cast<unsigned char>(letter);
  }
  return hash;
}();

}  // namespace lqc::jit

/// Null if the fingerprint is not the module's own. Throws if LLVM cannot be started.
extern "C" [[gnu::visibility("default")]] lqc::local::Compiler* lqc_new_compiler(
    std::uint64_t fingerprint);
