#pragma once

#include <optional>
#include <string>

#include "library/native/foreign_function.hpp"
#include "library/native/shared_library.hpp"
#include "local/bytecode/linker.hpp"

namespace lqc::library {

/// Why an `extern` with this signature cannot be a C function. None if it can.
std::optional<std::string> c_signature_problem(const core::Function& function,
                                               const core::Program& program);

/// Calls through libffi. A scalar goes by value, a string as a `const char*`, an array as a pointer
/// to its own elements, and an `inout` scalar as a pointer.
local::Binding bind_c_function(const ForeignFunction& function, CFunction address,
                               const local::Shape& signature);

}  // namespace lqc::library
