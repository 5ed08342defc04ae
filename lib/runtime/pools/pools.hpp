#pragma once

// The collectives that run tasks. Each is called by all of Parties::all, and returns the result at
// the holder of the tasks. See core::CollectiveOp for their operands.

#include "runtime/collectives/collective.hpp"

namespace lqc::runtime {

struct TeamJob;

/// Broadcasts the function, of that shape, from the holder of the tasks.
void ship_function(Workspace& work, Parties& parties, const local::Shape* function);

/// Point to point: see protocol.hpp.
local::Value farm(Workspace& work, Parties& parties, Span call, const local::Shape* results);
local::Value steer(Workspace& work, Parties& parties, Span call);
/// The same among the teams' leaders: see crew.hpp.
local::Value farm_of_teams(Workspace& work, Parties& parties, Span call, const TeamJob& job);

/// A `scatter`, a barrier, letters among neighbours and a `reduce`: see explore.cpp.
local::Value explore(Workspace& work, Parties& parties, core::Reduction reduction,
                     const local::Shape* result);

}  // namespace lqc::runtime
