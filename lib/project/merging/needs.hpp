#pragma once

#include "project/workspace.hpp"

namespace lqc::project {

enum class Need : std::uint8_t {
  Atom,     ///< To see whether the step runs. `who` stands by itself.
  Operand,  ///< For these two, `who` counts only where the step runs.
  Within,   ///< Perhaps, in the step's body.
};
using NeedVisitor = std::function<void(Slot, Need, Formula who)>;

/// Visits the slots that a step reads, if those in `guard` run it. The atoms come first.
void for_each_need(Workspace& workspace, const Step& step, Formula guard, const NeedVisitor& visit);

}  // namespace lqc::project
