#pragma once

// The choreographic semantics of "Choreographic Quick Changes", run on the unprojected program. It
// shares no code with projection or the runtime, so that it can be their oracle.

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <stdexcept>
#include <string_view>

#include "core/program.hpp"
#include "local/machine/machine.hpp"

namespace lqc::reference {

struct Options {
  /// Picks among the enabled steps at random. Without it, steps are taken in program order.
  std::optional<std::uint64_t> seed;
  /// Takes one line for each step, without its line break.
  std::function<void(std::string_view)> trace;
};

/// A run-time failure. The error always has a span, and its calls include those of `chor`s.
struct Failure {
  core::Rank rank = 0;
  local::RunError error;
};

/// No rule applies to a term that is not a value. By the progress theorem, that is a fault in lqc.
class Stuck : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

/// Runs `entry`, which has no parameters, to its end or its first failure. `machines` has one for
/// each rank of the launch, in rank order, all on one local::Code. Local code runs on the caller's
/// stack. Calls of `chor`s do not.
std::optional<Failure> evaluate(core::ChorId entry, std::span<local::Machine> machines,
                                const Sources& sources, const Options& options = {});

}  // namespace lqc::reference
