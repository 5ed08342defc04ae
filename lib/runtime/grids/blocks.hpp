#pragma once

// The collectives that move the blocks of an ArrayN on a grid. As those of collective.hpp, each is
// called by all of Parties::all. `array` is the shape of the result.

#include "runtime/collectives/collective.hpp"

namespace lqc::runtime {

/// An MPI_Bcast of the shape, and then a message to each member.
local::Value scatter_blocks(Workspace& work, Parties& parties, const local::Shape* array);

/// An MPI_Gather of the shapes, and then a message from each member. A broadcast follows if To is a
/// set.
local::Value gather_blocks(Workspace& work, Parties& parties, const local::Shape* array);

/// An MPI_Allgather of the shapes. Then the members whose old and new blocks meet trade those
/// parts, all at once, by MPI_Isend and MPI_Irecv.
local::Value redistribute(Workspace& work, Parties& parties, const local::Shape* array);

}  // namespace lqc::runtime
