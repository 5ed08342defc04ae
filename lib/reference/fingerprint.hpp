#pragma once

#include <string>

#include "core/program.hpp"

namespace lqc::reference {

/// Equal for two pieces of local code when they differ only in their source positions, the names
/// of their variables, and the bounds and effects in their types.
std::string fingerprint(core::FunctionId code, const core::Program& program);

}  // namespace lqc::reference
