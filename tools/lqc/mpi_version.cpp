#include "mpi_version.hpp"

#include <fmt/format.h>
#include <mpi.h>

namespace lqc::cli {

std::string mpi_of_build() {
#if defined(OMPI_MAJOR_VERSION)
  return fmt::format("Open MPI v{}.{}.{}", OMPI_MAJOR_VERSION, OMPI_MINOR_VERSION,
                     OMPI_RELEASE_VERSION);
#elif defined(MPICH_VERSION)
  return "MPICH " MPICH_VERSION;
#else
  return fmt::format("a library for MPI {}.{}", MPI_VERSION, MPI_SUBVERSION);
#endif
}

}  // namespace lqc::cli
