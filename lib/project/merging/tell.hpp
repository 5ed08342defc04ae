#pragma once

#include "core/program.hpp"
#include "support/source.hpp"

namespace lqc::project {

/// Tries to mend a `chor` that does not project with its risky values deferred (see defer.hpp).
///
/// It may be that a follower needs such a value before it learns the branch, and that nothing else
/// is wrong. The rules of the language accept that `chor`. So each `if` that does not merge gets a
/// `~> _`, which is an ordinary send, and those who need the value then know the branch.
///
/// Gives false, with no `~> _` added, if the `chor` is wrong anyway, or if that does not help: the
/// holders of a condition may have no member that the followers can name.
bool tell_followers(core::Program& program, const Sources& sources, core::ChorId chor);

}  // namespace lqc::project
