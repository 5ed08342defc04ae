#include "launcher.hpp"

#include <fmt/format.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <string_view>
#include <thread>

namespace lqc::cli {
namespace {

/// False once the process has exited. Its daemons on other hosts do not count: they may serve other
/// jobs, and they end when they lose it.
bool is_mpirun(pid_t process) {
  std::array<char, 32> link{};
  fmt::format_to_n(link.data(), link.size() - 1, "/proc/{}/exe", process);
  std::array<char, 4096> path{};
  return readlink(link.data(), path.data(), path.size() - 1) > 0 &&
         std::string_view(path.data()).ends_with("/orterun");
}

/// Its handler exits with status 1 at a second signal. If its main loop runs between the two while
/// it is ending a job, it can crash. So it is held still until its main thread has both.
void force_to_exit(pid_t mpirun) {
  for (const int signal : {SIGSTOP, SIGINT, SIGTERM, SIGCONT}) {
    syscall(SYS_tgkill, mpirun, mpirun, signal);
  }
}

}  // namespace

int rank_from_launcher() {
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (const char* rank = std::getenv(name))
      return static_cast<int>(std::strtol(rank, nullptr, 10));
  }
  return 0;
}

bool is_first_child_of_mpirun() {
  const char* position = std::getenv("OMPI_COMM_WORLD_LOCAL_RANK");
  return position != nullptr && std::string_view(position) == "0" && is_mpirun(getppid());
}

void see_that_mpirun_ends() {
  constexpr std::chrono::milliseconds kPoll(20);
  constexpr int kPollsAllowed = 200;
  const pid_t mpirun = getppid();
  // `fork` takes locks that the interrupted code may hold.
  if (syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0) != 0) return;

  // mpirun kills the rank's process group, and waits for its streams and its socket to close.
  setsid();
  constexpr int kDescriptorsInUse = 1024;
  for (int descriptor = 0; descriptor < kDescriptorsInUse; ++descriptor) close(descriptor);
  for (int poll = 0; poll < kPollsAllowed && is_mpirun(mpirun); ++poll) {
    std::this_thread::sleep_for(kPoll);
  }
  if (is_mpirun(mpirun)) force_to_exit(mpirun);
  std::_Exit(0);
}

}  // namespace lqc::cli
