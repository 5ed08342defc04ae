#pragma once

#include <mpi.h>

namespace lqc::python {

/// If `communicator` has all the ranks of MPI_COMM_WORLD, they will wait for each other at the
/// start of MPI_Finalize. Open MPI 4.1's mpirun can crash or hang if one rank aborts while another
/// is further in, and a script has no place for a barrier: mpi4py finalizes after its last line.
void meet_before_finalizing(MPI_Comm communicator);

}  // namespace lqc::python
