#include "python/finalize.hpp"

#include <chrono>
#include <thread>
#include <utility>

namespace lqc::python {
namespace {

/// It sleeps, because one rank may go on working long after the others have finished.
int wait_for_all_ranks(MPI_Comm /*self*/, int /*key*/, void* /*value*/, void* /*state*/) {
  MPI_Request request = MPI_REQUEST_NULL;
  int status = MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int is_done = 0; status == MPI_SUCCESS;) {
    status = MPI_Test(&request, &is_done, MPI_STATUS_IGNORE);
    if (is_done != 0) break;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return status;
}

}  // namespace

void meet_before_finalizing(MPI_Comm communicator) {
  static bool is_arranged = false;
  int likeness = MPI_UNEQUAL;
  MPI_Comm_compare(communicator, MPI_COMM_WORLD, &likeness);
  if (likeness == MPI_UNEQUAL || std::exchange(is_arranged, true)) return;
  // MPI_Finalize deletes the attributes of MPI_COMM_SELF before it does anything else.
  int key = MPI_KEYVAL_INVALID;
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, wait_for_all_ranks, &key, nullptr);
  MPI_Comm_set_attr(MPI_COMM_SELF, key, nullptr);
}

}  // namespace lqc::python
