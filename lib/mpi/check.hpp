#pragma once

#include <mpi.h>

namespace lqc::mpi {

/// Throws a runtime::TransportError with the library's words for `code`.
[[noreturn]] void throw_mpi_error(int code);

inline void check(int code) {
  if (code != MPI_SUCCESS) [[unlikely]] {
    throw_mpi_error(code);
  }
}

/// Whether this is between MPI_Init and MPI_Finalize.
bool is_running();

}  // namespace lqc::mpi
