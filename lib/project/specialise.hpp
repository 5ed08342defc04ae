#pragma once

#include <vector>

#include "project/workspace.hpp"

namespace lqc::project {

/// What one class of ranks runs of a function's body: the guards are settled as far as the class
/// settles them, unused values are gone, and last uses and tail calls are marked.
Body specialise(Workspace& workspace, const Body& function, Formula rank_class);

/// The slots that a specialised body reads and does not write.
std::vector<Slot> free_slots(Workspace& workspace, const Body& body);

/// Which of a step's sets a rank has to work out: a receiver needs the others only in a broadcast.
std::size_t sets_in_use(Workspace& workspace, const Step& step);
/// The variables of kind Type that are free in `type`.
std::vector<core::TypeVariableId> type_variables_in(const core::Type& type,
                                                    const core::Program& program);

}  // namespace lqc::project
