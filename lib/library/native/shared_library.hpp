#pragma once

#include <string>
#include <string_view>

#include "os/float_state.hpp"

namespace lqc::library {

/// Loads a shared library for the life of the process: one that has started threads, as a BLAS may,
/// cannot be unloaded safely. A relative `name` is also looked for in `folder`, which ends in a
/// slash. What the library does to the floating-point state, as one that is linked with `-Ofast`
/// does, happens to `modes` instead. Throws Error.
void* load_library(const std::string& name, std::string_view folder, os::FloatState& modes);

using CFunction = void (*)();

/// Null if there is no such symbol, or it is data.
CFunction find_function(void* library, const std::string& name);

}  // namespace lqc::library
