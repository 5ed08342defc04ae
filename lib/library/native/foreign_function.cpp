#include "library/native/foreign_function.hpp"

#include "local/machine/execute.hpp"

namespace lqc::library {
namespace {

local::Status run_guarded(const void* erased, local::Context& context, void (*call)(local::Word*),
                          local::Word* words) noexcept {
  try {
    static_cast<const ForeignFunction*>(erased)->run(*context.machine, [&] { call(words); });
    return local::Status::Done;
  } catch (...) {
    return local::capture_failure(context);
  }
}

}  // namespace

local::CallGuard ForeignFunction::guard() const {
  return {run_guarded, this};
}

}  // namespace lqc::library
