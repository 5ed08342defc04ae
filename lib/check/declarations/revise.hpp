#pragma once

#include <functional>

#include "check/context.hpp"

namespace lqc::check {

/// Calls `check`, which checks and finishes the `body` of one top-level declaration. While it has
/// errors that revise some Guesses, takes back all that it added and calls it again.
void check_with_revisions(Context& context, Span body, const std::function<void()>& check);

}  // namespace lqc::check
