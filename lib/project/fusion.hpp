#pragma once

#include "project/workspace.hpp"

namespace lqc::project {

/// Decides, once for the whole choreography, which reductions go by lqc's own messages and which of
/// those may be fused: see network::Collective::fusible. It comes after all merges, and treats the
/// reductions that they have tied together alike. It also sets network::Send::is_crossed, which no
/// single class of ranks can see.
void plan_fusion(Workspace& workspace);

}  // namespace lqc::project
