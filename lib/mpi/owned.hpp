#pragma once

#include <mpi.h>

#include <cstdint>
#include <memory>

namespace lqc::mpi {

/// A communicator whose errors return. It is freed with this object, unless MPI has been finalized.
struct Owned {
  enum class By : std::uint8_t { Duplicating, Taking };
  Owned(MPI_Comm comm, By means);

  /// Boost.MPI's, in a build that has it. No other part of the library depends on that.
  std::shared_ptr<const void> owner;
  MPI_Comm handle = MPI_COMM_NULL;
  int position = 0;
  int size = 0;
};

}  // namespace lqc::mpi
