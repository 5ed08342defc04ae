#include "node.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>

namespace lqc::cli {
namespace {

struct Offer {
  std::array<char, 64> path{};  ///< Empty if there is none.
  struct stat status{};
};

Offer offer_of(int descriptor) {
  Offer offer;
  if (fstat(descriptor, &offer.status) == 0) {
    fmt::format_to_n(offer.path.data(), offer.path.size() - 1, "/proc/{}/fd/{}", getpid(),
                     descriptor);
  }
  return offer;
}

}  // namespace

Node::Node(MPI_Comm job) {
  MPI_Comm_split_type(job, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &communicator_);
  MPI_Comm_rank(communicator_, &position_);
  MPI_Comm_size(communicator_, &size_);
}

int Node::open_that_of_first(int descriptor, int flags) const {
  Offer offer = position_ == 0 ? offer_of(descriptor) : Offer();
  MPI_Bcast(&offer, sizeof offer, MPI_BYTE, 0, communicator_);
  // In a container, the path may name something else.
  struct stat status{};
  if (position_ == 0 || stat(offer.path.data(), &status) != 0 ||
      status.st_dev != offer.status.st_dev || status.st_ino != offer.status.st_ino) {
    return -1;
  }
  return open(offer.path.data(), flags | O_NOCTTY | O_CLOEXEC);
}

}  // namespace lqc::cli
