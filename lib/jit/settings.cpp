#include "jit/settings.hpp"

#include <llvm/Config/llvm-config.h>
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

std::string tuning_for(std::string_view processor) {
  // LLVM takes gathers and scatters to be quick wherever there is AVX-512. On AMD's processors they
  // are slower than a load or a store for each element.
  const bool avoids_gathers = LLVM_VERSION_MAJOR >= 18 && processor.starts_with("znver");
  return avoids_gathers ? ",+prefer-no-gather,+prefer-no-scatter" : "";
}

}  // namespace lqc::jit
