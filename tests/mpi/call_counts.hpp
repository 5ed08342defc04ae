#pragma once

#include <map>
#include <string>

namespace lqc::testing {

/// The MPI calls that this rank has made, by name without `MPI_`, as counted through PMPI. Only the
/// calls that communicate, or make or free a communicator, are among them.
std::map<std::string, int>& mpi_calls();

}  // namespace lqc::testing
