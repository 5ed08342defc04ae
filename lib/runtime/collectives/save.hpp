#pragma once

#include "runtime/collectives/collective.hpp"

namespace lqc::runtime {

/// `save_lines` and `save_blocks`, whose operands are the first `count` of the workspace's. An
/// MPI_Allgather of the extents, a broadcast of the draft's name, MPI-IO, and a few MPI_Allreduce.
local::Value save_together(Workspace& work, Parties& parties, core::CollectiveOp op,
                           std::size_t count);

}  // namespace lqc::runtime
