#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "runtime/fibre.hpp"
#include "runtime/transport.hpp"
#include "sim/collectives.hpp"
#include "sim/traffic.hpp"

namespace lqc::sim {

struct NetworkOptions {
  Rank ranks = 1;
  /// Settles every choice: who runs next, which message a wildcard takes, and what clocks read.
  std::uint64_t seed = 0;
  CollectiveMode collectives = CollectiveMode::Mixed;
  /// A rank that is seldom given a turn while any other could have one.
  std::optional<Rank> laggard;
};

struct NetworkOutcome {
  Traffic traffic;
  /// Why the ranks did not all finish with nothing left over: a deadlock, with a line for each rank
  /// that waits, or operations that do not match. Empty if they did.
  std::string fault;
};

/// What a rank runs. It is already on the fibre.
using RankBody = std::function<void(runtime::Transport&, runtime::Fibre&)>;
/// Names a rank and what it is running, for the start of a line of a fault.
using RankNamer = std::function<std::string(Rank)>;

/// Runs `body` as every rank of an in-process network. What one rank throws unwinds the others and
/// is thrown again from here.
NetworkOutcome run_network(const NetworkOptions& options, const RankBody& body,
                           const RankNamer& name = nullptr);

}  // namespace lqc::sim
