#include "mpi/owned.hpp"

#include <utility>

#include "mpi/check.hpp"

#if LQC_HAS_BOOST_MPI
#include <boost/mpi/communicator.hpp>
#endif

namespace lqc::mpi {
namespace {

#if LQC_HAS_BOOST_MPI

std::shared_ptr<const boost::mpi::communicator> make_owner(MPI_Comm comm, Owned::By means) {
  try {
    return std::make_shared<boost::mpi::communicator>(comm, means == Owned::By::Taking
                                                                ? boost::mpi::comm_take_ownership
                                                                : boost::mpi::comm_duplicate);
  } catch (const boost::mpi::exception& error) {
    throw_mpi_error(error.result_code());
  }
}

#else

std::shared_ptr<const MPI_Comm> make_owner(MPI_Comm comm, Owned::By means) {
  MPI_Comm own = comm;
  if (means == Owned::By::Duplicating) check(MPI_Comm_dup(comm, &own));
  const auto release = [](MPI_Comm* held) {
    if (is_running()) MPI_Comm_free(held);
    delete held;
  };
  return {new MPI_Comm(own), release};
}

#endif

}  // namespace

Owned::Owned(MPI_Comm comm, By means) {
  auto made = make_owner(comm, means);
  handle = *made;
  owner = std::move(made);
  check(MPI_Comm_set_errhandler(handle, MPI_ERRORS_RETURN));
  check(MPI_Comm_rank(handle, &position));
  check(MPI_Comm_size(handle, &size));
}

}  // namespace lqc::mpi
