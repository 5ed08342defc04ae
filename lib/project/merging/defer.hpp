#pragma once

#include "project/workspace.hpp"

namespace lqc::project {

/// Readies a branch for a merge. A follower makes the values of both branches as it passes them,
/// before it knows which is taken. So for `followers`, each risky value, and all that is made from
/// it, is put off until the first action that needs it. By then the follower has been told, or the
/// other branch has the same action with the same values.
///
/// A value may also be needed to see whether an action runs, or somewhere inside a loop or a
/// function. The action then says nothing of the other branch, and the value is Step::insists.
/// If the merge then fails, see tell.hpp.
void defer_risky_values(Workspace& workspace, Body& branch, Formula followers);

}  // namespace lqc::project
