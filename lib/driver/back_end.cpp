#include "driver/back_end.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <stdexcept>

#include "core/verify.hpp"
#include "network/verify.hpp"
#include "optimise/optimise.hpp"
#include "runtime/limits.hpp"

namespace lqc::driver {
namespace {

static_assert(optimise::kLargestFrame * runtime::kMaxCallDepth <= runtime::kMaxRegisters);

void stop_at_flaw(std::string_view pass, const std::optional<std::string>& flaw) {
  if (flaw) throw std::logic_error(fmt::format("internal error: after `{}`: {}", pass, *flaw));
}

}  // namespace

bool verifies_by_default() {
  return std::getenv("LQC_VERIFY") != nullptr;
}

std::optional<std::vector<network::Program>> run_back_end(core::Program& program,
                                                          const Sources& sources,
                                                          Diagnostics& diagnostics,
                                                          const CompileOptions& options) {
  if (options.verifies) stop_at_flaw("check", core::find_flaw(program, sources));
  auto programs = project::project(program, sources, diagnostics, options.projection);
  if (!programs) return std::nullopt;
  // Projection has completed each `~> _`.
  if (options.verifies) stop_at_flaw(kProjection, core::find_flaw(program, sources));

  const auto inspect = [&](std::string_view pass, const network::Program& made) {
    if (options.observe) options.observe(pass, made, program, sources);
    if (options.verifies) stop_at_flaw(pass, network::find_flaw(made, program, sources));
  };
  for (network::Program& each : *programs) {
    inspect(kProjection, each);
    if (options.optimises || options.verifies) {
      optimise::optimise(each, program, inspect, options.overlaps);
    }
  }
  return programs;
}

}  // namespace lqc::driver
