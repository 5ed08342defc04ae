// Ending a job from the ranks that fail or exit, with no help from the others, which may be
// anywhere.

#include <bit>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <thread>
#include <utility>

#include "api/peers.hpp"
#include "os/exit.hpp"
#include "os/foreign_output.hpp"
#include "os/launcher/launcher.hpp"

namespace lqc::api {
namespace {

using std::chrono::milliseconds;

/// The tag of an empty message that says "I will end the job". A lower one has the better claim.
enum class Reason : std::uint8_t { Failure = 1, ChosenStatus, Success };

/// Low ranks claim first, so that few of a large job do.
constexpr milliseconds kDelayPerRankBit(5);
/// For a lower rank's claim to arrive, and for the others to print what they had got to.
constexpr milliseconds kClaimWindow(60);
/// How long a silent rank waits to be killed by the one that reports.
constexpr milliseconds kPatience(5000);

/// Whether a claim arrives within `time` that has a better reason, or the same one and a rank below
/// `limit`.
bool hears_claim(MPI_Comm communicator, Reason reason, int limit, milliseconds time) {
  const auto deadline = std::chrono::steady_clock::now() + time;
  for (;;) {
    int found = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, communicator, &found, &status);
    if (found != 0) {
      const std::pair claim(status.MPI_TAG, status.MPI_SOURCE);
      if (claim < std::pair(static_cast<int>(reason), limit)) return true;
      MPI_Recv(nullptr, 0, MPI_BYTE, claim.second, claim.first, communicator, MPI_STATUS_IGNORE);
    } else if (std::chrono::steady_clock::now() >= deadline) {
      return false;
    } else {
      std::this_thread::sleep_for(milliseconds(1));
    }
  }
}

bool wins_the_claim(const Peers& peers, Reason reason) {
  if (peers.size() == 1 || mpi_is_finalized()) return true;
  MPI_Comm communicator = peers.communicator();
  // The network may be what failed.
  MPI_Comm_set_errhandler(communicator, MPI_ERRORS_RETURN);
  const auto delay = kDelayPerRankBit * std::bit_width(static_cast<unsigned>(peers.rank()));
  if (hears_claim(communicator, reason, peers.size(), delay)) return false;
  for (int other = 0; other < peers.size(); ++other) {
    if (other == peers.rank()) continue;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Isend(nullptr, 0, MPI_BYTE, other, static_cast<int>(reason), communicator, &request);
  }
  return !hears_claim(communicator, reason, peers.rank(), kClaimWindow);
}

/// A rank that loses the claim expects to be killed while it waits here.
void prepare_to_end(const Peers& peers, Reason reason) {
  os::flush_foreign_files();
  if (!wins_the_claim(peers, reason)) std::this_thread::sleep_for(kPatience);
}

}  // namespace

void abort_quietly(int status) {
  os::prepare_for_abort();
  os::claim_exit();
  // MPICH leaves by `exit`, which would run the handlers of the host and its libraries.
  on_exit([](int code, void*) { os::end_process(code); }, nullptr);
  if (!mpi_is_finalized()) MPI_Abort(MPI_COMM_WORLD, status);
  os::end_process(status);
}

void Peers::abort(const std::string& message) const {
  prepare_to_end(*this, Reason::Failure);
  const std::string text = message + '\n';
  std::fwrite(text.data(), 1, text.size(), stderr);
  std::fflush(stderr);
  abort_quietly(1);
}

void Peers::exit(int status) const {
  prepare_to_end(*this, status == 0 ? Reason::Success : Reason::ChosenStatus);
  abort_quietly(status);
}

}  // namespace lqc::api
