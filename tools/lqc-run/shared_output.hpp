#pragma once

#include "node.hpp"

namespace lqc::cli {

/// Makes the ranks of a node write to one standard output, and one standard error, where the
/// launcher allows that. It is collective.
///
/// mpirun gives each rank a pseudo-terminal, and copies from them in blocks that may end within a
/// line. A terminal keeps each write whole, so on a single one no lines are mixed, and they come in
/// the order in which they were printed.
void share_output(const Node& node);

}  // namespace lqc::cli
