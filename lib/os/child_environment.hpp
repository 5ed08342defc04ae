#pragma once

#include <string>
#include <utility>
#include <vector>

namespace lqc::os {

using Variables = std::vector<std::pair<std::string, std::string>>;

/// This process's `NAME=value` entries, without those by which a child that calls MPI_Init would
/// take itself for this rank, and then with `changes`. Throws Error if a name cannot be one.
std::vector<std::string> child_environment(const Variables& changes);

}  // namespace lqc::os
