#pragma once

// The collectives that run tasks. Each is called by all of Parties::all, and returns the result at
// the holder of the tasks. See core::CollectiveOp for their operands.

#include "runtime/collectives/collective.hpp"

namespace lqc::runtime {

/// Broadcasts the function, of that shape, from the holder of the tasks.
void ship_function(Workspace& work, Parties& parties, const local::Shape* function);

/// Point to point: see protocol.hpp.
local::Value farm(Workspace& work, Parties& parties, Span call, const local::Shape* results);
local::Value steer(Workspace& work, Parties& parties, Span call);

/// A `scatter`, a barrier, letters among neighbours and a `reduce`: see explore.cpp.
local::Value explore(Workspace& work, Parties& parties, core::Reduction reduction,
                     const local::Shape* result);

}  // namespace lqc::runtime
