#pragma once

namespace lqc::cli {

/// From the launcher's variables, so that it works before MPI_Init. Without a launcher it is 0.
int rank_from_launcher();

/// Whether this is the first of the ranks that Open MPI's mpirun itself is the parent of.
bool is_first_child_of_mpirun();

/// To end a job, mpirun waits for word from every host, and for one that is cut off it waits until
/// TCP gives up. This leaves a process that outlives the rank, and ends with mpirun. If mpirun
/// takes more than a few seconds, it tells mpirun to stop waiting. A signal handler may call this.
void see_that_mpirun_ends();

}  // namespace lqc::cli
