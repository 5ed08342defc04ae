#pragma once

// The product's phases and engines, run in this process.

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "library/linker.hpp"
#include "local/bytecode/code.hpp"
#include "network/program.hpp"
#include "property/order.hpp"
#include "reference/evaluator.hpp"
#include "sim/simulate.hpp"

namespace lqc::property {

struct Compiled {
  Sources sources;
  std::optional<core::Program> program;  ///< If the checker accepts it.
  // If projection does too. The last is as with `--check-replicas`.
  std::vector<network::Program> projected;
  std::vector<network::Program> optimised;
  std::vector<network::Program> comparing;
  Diagnostics diagnostics;

  bool is_accepted() const { return diagnostics.empty(); }
};

/// `text` may import helpers.chor. Each form is verified after each pass.
std::unique_ptr<Compiled> compile(const std::string& text);

struct Run {
  std::vector<std::vector<std::string>> output;  ///< The lines of each rank.
  std::string failure;                           ///< The program's own.
  std::string fault;                             ///< A deadlock, or a message left over.
  bool is_cut_short = false;
  std::vector<std::size_t> printers;  ///< On the simulator: the rank of each line, as they came.
  Order order;                        ///< In the semantics: what its sends and selections require.
};

/// Sees each step just before it is taken, and then the last choreography with no step.
using StepObserver = std::function<void(const reference::Evaluator&, const reference::Step*)>;

/// An accepted program at one rank count.
class Launch {
 public:
  /// If `is_native`, all local code is compiled before it runs.
  Launch(const Compiled& compiled, core::Rank ranks, bool is_native);

  /// Throws reference::Stuck.
  Run evaluate(std::optional<std::uint64_t> seed, std::size_t most_steps,
               const StepObserver& observe);
  Run simulate(std::span<const network::Program> programs, std::uint64_t seed,
               const runtime::Options& options, std::optional<core::Rank> laggard);
  /// How many functions have been compiled to machine code.
  std::size_t native_functions() const;

 private:
  const Compiled& compiled_;
  library::Linker linker_;
  local::Code code_;
};

}  // namespace lqc::property
