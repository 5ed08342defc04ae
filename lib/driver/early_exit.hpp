#pragma once

#include <optional>
#include <string>

#include "driver/engine.hpp"

namespace lqc::driver {

/// The message for an os::ExitWatch, with no line break at its end. It names the `extern` that is
/// running, and the place of its call. `engine` is null while it is being made.
std::string describe_early_exit(const Engine* engine, std::optional<int> status);

}  // namespace lqc::driver
