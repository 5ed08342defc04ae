#pragma once

#include "cli/command_line.hpp"
#include "local/bytecode/inspection.hpp"

namespace lqc::cli {

/// Lowers or compiles the program's own local functions, so that `inspection` is shown its form of
/// each. A generic function is shown for the types that the others call it with. Throws a
/// Rejection.
void inspect_local_code(const CommandLine& line, const local::Inspection& inspection);

}  // namespace lqc::cli
