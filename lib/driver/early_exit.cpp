#include "driver/early_exit.hpp"

#include <fmt/format.h>

#include "runtime/failure.hpp"

namespace lqc::driver {

std::string describe_early_exit(const Engine* engine, std::optional<int> status) {
  const std::string deed =
      fmt::format("ended the process before the job had finished, by {}",
                  status ? fmt::format("exit or STOP with status {}", *status) : "quick_exit");
  const library::ForeignState* foreign = engine ? &engine->linker().foreign_state() : nullptr;
  const core::Function* function = foreign ? foreign->function.load() : nullptr;
  if (function == nullptr) return "lqc: error: a library or the host " + deed;

  const local::Machine& machine = *foreign->machine.load();
  const Span* place = machine.interrupted_place();
  const Compilation& compilation = engine->compilation();
  return fmt::format("{}: error: {}: extern `{}` {}",
                     compilation.sources.describe(place != nullptr ? *place : function->span),
                     runtime::describe_rank(machine.rank(), compilation.program), function->name,
                     deed);
}

}  // namespace lqc::driver
