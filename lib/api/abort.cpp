// Ending a job from the ranks that fail, with no help from the others, which may be anywhere.

#include <dlfcn.h>

#include <bit>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "api/peers.hpp"

namespace lqc::api {
namespace {

using std::chrono::milliseconds;

/// Of an empty message that says "I will report this failure".
constexpr int kClaimTag = 1;
/// Low ranks claim first, so that few of a large job do.
constexpr milliseconds kDelayPerRankBit(5);
/// For a lower rank's claim to arrive, and for the others to print what they had got to.
constexpr milliseconds kClaimWindow(60);
/// How long a silent rank waits to be killed by the one that reports.
constexpr milliseconds kPatience(5000);

/// Whether a rank below `limit` claims within `time`.
bool hears_claim(MPI_Comm communicator, int limit, milliseconds time) {
  const auto deadline = std::chrono::steady_clock::now() + time;
  for (;;) {
    int found = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, kClaimTag, communicator, &found, &status);
    if (found != 0) {
      if (status.MPI_SOURCE < limit) return true;
      MPI_Recv(nullptr, 0, MPI_BYTE, status.MPI_SOURCE, kClaimTag, communicator, MPI_STATUS_IGNORE);
    } else if (std::chrono::steady_clock::now() >= deadline) {
      return false;
    } else {
      std::this_thread::sleep_for(milliseconds(1));
    }
  }
}

bool wins_the_report(MPI_Comm communicator, int rank, int size) {
  if (size == 1) return true;
  const auto delay = kDelayPerRankBit * std::bit_width(static_cast<unsigned>(rank));
  if (hears_claim(communicator, size, delay)) return false;
  for (int other = 0; other < size; ++other) {
    MPI_Request request = MPI_REQUEST_NULL;
    if (other != rank) MPI_Isend(nullptr, 0, MPI_BYTE, other, kClaimTag, communicator, &request);
  }
  return !hears_claim(communicator, rank, kClaimWindow);
}

}  // namespace

void abort_quietly(int status) {
  // Open MPI 4 follows MPI_Abort with eight lines that hide the message. Its parameter for that
  // cannot be set after MPI_Init, and setting it before would silence real errors too.
  if (auto* quiet = static_cast<bool*>(dlsym(RTLD_DEFAULT, "orte_execute_quiet"))) *quiet = true;
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

void Peers::abort(const std::string& message) const {
  std::fflush(nullptr);
  // The network may be what failed.
  MPI_Comm_set_errhandler(communicator_, MPI_ERRORS_RETURN);
  if (!wins_the_report(communicator_, rank_, size_)) std::this_thread::sleep_for(kPatience);
  const std::string text = message + '\n';
  std::fwrite(text.data(), 1, text.size(), stderr);
  std::fflush(stderr);
  abort_quietly(1);
}

}  // namespace lqc::api
