#pragma once

// How a runtime::Operation is put to MPI, round the faults that some libraries have.

#include <mpi.h>

#include "runtime/operation.hpp"

namespace lqc::mpi {

/// MPICH 4.0 reads from the address MPI_IN_PLACE in a long MPI_Reduce to a root other than 0. The
/// libraries that derive from it do not say which of its repairs they have.
#ifdef MPICH_VERSION
inline constexpr bool kAnyRootReducesInPlace = false;
#else
inline constexpr bool kAnyRootReducesInPlace = true;
#endif

MPI_Datatype datatype_of(runtime::Operation operation);

/// MPI's own operators where they are right, and ours where they are not. It may outlive
/// MPI_Finalize.
class Operators {
 public:
  Operators();
  Operators(const Operators&) = delete;
  Operators& operator=(const Operators&) = delete;
  ~Operators();

  MPI_Op of(runtime::Operation operation) const;

 private:
  MPI_Op narrow_sum_ = MPI_OP_NULL;
  /// Null where the library's own are right.
  MPI_Op unsigned_min_ = MPI_OP_NULL;
  MPI_Op unsigned_max_ = MPI_OP_NULL;
};

}  // namespace lqc::mpi
