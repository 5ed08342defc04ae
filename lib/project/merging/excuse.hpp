#pragma once

#include "project/workspace.hpp"

namespace lqc::project {

/// Local code with no location, such as `range(n)`, runs everywhere. That would make every rank act
/// in the branch or loop where it stands, and so have to know it. But the code is pure and gives
/// the same everywhere, so only a failure could show who ran it, and one rank is enough for that.
///
/// This takes such code in `body` away from those of `ignorant` who do not use its value, provided
/// that all of `knowers` run it.
void excuse_from_bare_code(Workspace& workspace, Body& body, Formula ignorant, Formula knowers);

bool has_bare_code(const Body& body);

/// Those who act in some pass through a loop's body.
Formula actors_in(const Workspace& workspace, const Body& body);

}  // namespace lqc::project
