#pragma once

#include <string>

namespace lqc::cli {

/// From the header, because loading the library would slow every start.
std::string mpi_of_build();

}  // namespace lqc::cli
