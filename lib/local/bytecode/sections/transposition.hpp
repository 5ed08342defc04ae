#pragma once

#include "local/bytecode/bytecode.hpp"

namespace lqc::local {

/// (a packed section to be written, then one to be read). It copies elements that hold no objects
/// between sections of one shape, whose axes lie in memory in any two orders. They do not overlap,
/// unless they are the same.
Service transpose_service(std::size_t axes);

}  // namespace lqc::local
