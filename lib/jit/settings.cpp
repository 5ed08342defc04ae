#include "jit/settings.hpp"

#include <llvm/Support/CommandLine.h>

#include <array>
#include <utility>

namespace lqc::jit {
namespace {

constexpr bool kHasOwnLlvm = LQC_HAS_OWN_LLVM;

/// One that this version of LLVM lacks is skipped.
constexpr std::array<std::pair<const char*, const char*>, 2> kSettings{{
    // We have line tables and no variables, and the newer way to track those is quadratic even so.
    {"experimental-debug-variable-locations", "false"},
    // It moves flags to AVX-512's mask registers, and is quadratic in the number of checks.
    {"disable-x86-domain-reassignment", "true"},
}};

}  // namespace

void adjust_llvm_settings() {
  if (!kHasOwnLlvm) return;
  const auto& options = llvm::cl::getRegisteredOptions();
  for (const auto& [name, value] : kSettings) {
    if (llvm::cl::Option* option = options.lookup(name)) option->addOccurrence(0, name, value);
  }
}

}  // namespace lqc::jit
