#include "mpi/check.hpp"

#include <fmt/format.h>

#include <array>

#include "runtime/transport.hpp"

namespace lqc::mpi {

void throw_mpi_error(int code) {
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(code, text.data(), &length);
  throw runtime::TransportError(fmt::format("MPI failed: {}", text.data()));
}

bool is_running() {
  int is_initialized = 0;
  int is_finalized = 0;
  MPI_Initialized(&is_initialized);
  MPI_Finalized(&is_finalized);
  return is_initialized != 0 && is_finalized == 0;
}

}  // namespace lqc::mpi
