#pragma once

#include <mpi.h>

#include <memory>

#include "runtime/transport.hpp"

namespace lqc::mpi {

/// A transport among the ranks of an intracommunicator, all of which make it together. It works on
/// duplicates, so it never meets the host's messages, and it may outlive MPI_Finalize. An error in
/// MPI is a runtime::TransportError. `is_alone` says that there is no host, which has been promised
/// that lqc keeps to the thread level that it chose.
std::unique_ptr<runtime::Transport> make_transport(MPI_Comm parent, bool is_alone = false);

}  // namespace lqc::mpi
