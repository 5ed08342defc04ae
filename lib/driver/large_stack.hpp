#pragma once

#include <functional>

namespace lqc::driver {

/// Runs `work` on a stack that holds any phase's recursion over a tree of kMaxNesting levels,
/// whatever the caller's own stack is, and in the default floating-point state. Exceptions pass
/// through.
void on_large_stack(const std::function<void()>& work);

}  // namespace lqc::driver
