#pragma once

#include <mpi.h>

#include "os/parts/file_part.hpp"

namespace lqc::mpi {

/// Transport::write_file, by MPI-IO. Errors on `members` must return.
void write_file_part(MPI_Comm members, const os::FilePart& part);

}  // namespace lqc::mpi
