#pragma once

// A launcher gives its standard input to one rank. The others get an empty one, which would read
// like a file with no data.

#include <string_view>

namespace lqc::os {

/// Says for which rank this thread reads from now on. A simulation has many in one process.
void read_as_rank(int rank);

/// Throws Error if `path`, which is open as `descriptor`, is a standard input that the rank lacks.
void require_input(std::string_view path, int descriptor);

}  // namespace lqc::os
