#pragma once

// What may happen while a transfer is in flight. See Timing.

#include <optional>

#include "core/effects.hpp"
#include "network/program.hpp"

namespace lqc::network {

/// Whether it is made of messages between neighbours, which any of them may start and not wait for.
constexpr bool is_among_neighbours(core::CollectiveOp op) {
  return op == core::CollectiveOp::Shift || op == core::CollectiveOp::Rotate ||
         op == core::CollectiveOp::Halo;
}

/// Whether its values are known to be a few words, which MPI sends without waiting.
bool is_short(const core::Type& type);

/// Whether it is a transfer that may be Timing::Started.
bool can_be_started(const Statement& statement);
/// Blocking, for a statement that is no transfer.
Timing timing_of(const Statement& statement);
/// Whether it neither communicates nor touches the world, and has no block within it.
bool is_quiet(const Statement& statement, core::Effects& effects);

struct FlightFlaw {
  Span span;
  const char* rule;
};
/// The verifier's rules for transfers in flight.
std::optional<FlightFlaw> find_flight_flaw(const Function& function, core::Effects& effects);

}  // namespace lqc::network
