#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <thread>

#include "os/launcher/launcher.hpp"
#include "os/launcher/processes.hpp"

namespace lqc::os {
namespace {

/// Its daemons on other hosts do not count: they may serve other jobs, and they end when they lose
/// it.
bool is_orterun(pid_t process) {
  return runs_program(process, "orterun");
}

/// Its handler exits with status 1 at a second signal. If its main loop runs between the two while
/// it is ending a job, it can crash. So it is held still until its main thread has both.
void force_orterun_to_exit(pid_t mpirun) {
  for (const int signal : {SIGSTOP, SIGINT, SIGTERM, SIGCONT}) {
    syscall(SYS_tgkill, mpirun, mpirun, signal);
  }
}

bool has_unread_output(int stream) {
  struct stat status{};
  int unread = 0;
  return fstat(stream, &status) == 0 && S_ISFIFO(status.st_mode) &&
         ioctl(stream, FIONREAD, &unread) == 0 && unread > 0;
}

/// Hydra's mpiexec exits as soon as it hears of an abort. The proxy on this host passes things on
/// in the order in which it reads them, so what it has read by then is safe.
void wait_until_output_is_read() {
  constexpr int kMillisecondsAllowed = 1000;
  for (int waited = 0; waited < kMillisecondsAllowed; ++waited) {
    if (!has_unread_output(STDOUT_FILENO) && !has_unread_output(STDERR_FILENO)) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

bool is_variable(const void* symbol) {
  Dl_info place{};
  void* entry = nullptr;
  return dladdr1(symbol, &place, &entry, RTLD_DL_SYMENT) != 0 && entry != nullptr &&
         ELF64_ST_TYPE(static_cast<const ElfW(Sym)*>(entry)->st_info) == STT_OBJECT;
}

int show_no_help(const char* /*file*/, const char* /*topic*/, int /*wants_header*/, ...) {
  return 0;
}

/// Open MPI 4 follows MPI_Abort with eight lines that hide the message. Its parameter for that
/// cannot be set after MPI_Init, and setting it before would silence real errors too. Open MPI 5
/// has no such parameter, but prints its lines through a pointer. Gives whether it is either.
bool silence_open_mpi() {
  if (auto* quiet = static_cast<bool*>(dlsym(RTLD_DEFAULT, "orte_execute_quiet"))) {
    *quiet = true;
    return true;
  }
  using ShowHelp = int (*)(const char* file, const char* topic, int wants_header, ...);
  auto* show_help = static_cast<ShowHelp*>(dlsym(RTLD_DEFAULT, "opal_show_help"));
  if (show_help == nullptr) return false;
  // The writing would crash if a later release made it a function.
  if (is_variable(show_help)) *show_help = show_no_help;
  return true;
}

/// MPICH prints a line about every abort, even with MPIR_CVAR_SUPPRESS_ABORT_MESSAGE.
void silence_standard_error() {
  const int null = open("/dev/null", O_WRONLY | O_CLOEXEC);
  if (null >= 0) dup2(null, STDERR_FILENO);
}

}  // namespace

// ORTE follows a plain exit with a second's wait and eleven lines that bury the diagnostic.
bool prefers_abort_to_exit() {
  return launcher().kind == Launcher::Kind::Orte;
}

bool minds_mpirun() {
  const char* position = std::getenv("OMPI_COMM_WORLD_LOCAL_RANK");
  return launcher().kind == Launcher::Kind::Orte && position != nullptr &&
         std::string_view(position) == "0" && is_orterun(getppid());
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
  for (int poll = 0; poll < kPollsAllowed && is_orterun(mpirun); ++poll) {
    std::this_thread::sleep_for(kPoll);
  }
  if (is_orterun(mpirun)) force_orterun_to_exit(mpirun);
  std::_Exit(0);
}

void prepare_for_abort() {
  if (silence_open_mpi()) return;
  const Launcher::Kind kind = launcher().kind;
  if (kind == Launcher::Kind::Hydra) wait_until_output_is_read();
  if (kind == Launcher::Kind::Hydra || kind == Launcher::Kind::None) silence_standard_error();
}

}  // namespace lqc::os
