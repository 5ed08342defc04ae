#pragma once

#include "check/context.hpp"

namespace lqc::check {

/// Who is to hold a variable that is bound to `value`, a located term, if nothing says so.
///
/// Constants with no location are held everywhere. But of `if A.c { 1 } else { 2 }` only A can
/// know the value, so the others are left out. They are left out only where projection would be
/// certain to refuse them: the constants differ, and no `select` or `~> _` tells anybody.
LocationSet holders_of_choice(const Context& context, const core::Term& value);

}  // namespace lqc::check
