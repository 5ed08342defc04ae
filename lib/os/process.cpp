#include "os/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>

#include "os/descriptor.hpp"
#include "os/files.hpp"

namespace lqc::os {
namespace {

/// With these, a child that calls MPI_Init would take itself for this rank. What a user sets to
/// configure MPI is kept.
bool is_launcher_variable(std::string_view entry) {
  const auto starts_with_any = [&](std::initializer_list<std::string_view> prefixes) {
    return std::ranges::any_of(prefixes, [&](auto prefix) { return entry.starts_with(prefix); });
  };
  return starts_with_any({"OMPI_", "ORTE_", "PRTE_", "PMIX_", "PMI_", "HYDRA_", "MPI_LOCAL"}) &&
         !starts_with_any({"OMPI_ALLOW_RUN_AS_ROOT", "OMPI_MCA_btl", "OMPI_MCA_oob", "OMPI_MCA_pml",
                           "OMPI_MCA_mtl", "OMPI_CC=", "OMPI_CXX=", "OMPI_FC="});
}

std::vector<char*> child_environment() {
  std::vector<char*> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!is_launcher_variable(*entry)) entries.push_back(*entry);
  }
  entries.push_back(nullptr);
  return entries;
}

/// How the child starts: with three streams, and with the default action for every signal.
class SpawnSettings {
 public:
  explicit SpawnSettings(const std::array<Descriptor, 3>& streams) {
    posix_spawn_file_actions_init(&actions_);
    int number = 0;
    for (const Descriptor& stream : streams) {
      posix_spawn_file_actions_adddup2(&actions_, stream.get(), number++);
    }
    close_from(number);
    posix_spawnattr_init(&attributes_);
    sigset_t signals;
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes_, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes_, &signals);
    posix_spawnattr_setflags(&attributes_, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  }
  SpawnSettings(const SpawnSettings&) = delete;
  SpawnSettings& operator=(const SpawnSettings&) = delete;
  ~SpawnSettings() {
    posix_spawn_file_actions_destroy(&actions_);
    posix_spawnattr_destroy(&attributes_);
  }

  /// Returns -1 with `errno` set if the program cannot start.
  pid_t spawn(std::vector<std::string>& arguments) const {
    std::vector<char*> pointers;
    pointers.reserve(arguments.size() + 1);
    for (std::string& argument : arguments) pointers.push_back(argument.data());
    pointers.push_back(nullptr);
    pid_t child = -1;
    const int failure = posix_spawnp(&child, pointers[0], &actions_, &attributes_, pointers.data(),
                                     child_environment().data());
    errno = failure;
    return failure == 0 ? child : -1;
  }

 private:
  /// MPI opens its sockets and shared memory without close-on-exec.
  void close_from(int first) {
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 34
    posix_spawn_file_actions_addclosefrom_np(&actions_, first);
#else
    for (const std::string& path : list_directory("/proc/self/fd")) {
      const auto number = parse_descriptor(path.substr(path.rfind('/') + 1)).value_or(0);
      if (number >= first) posix_spawn_file_actions_addclose(&actions_, number);
    }
#endif
  }

  posix_spawn_file_actions_t actions_{};
  posix_spawnattr_t attributes_{};
};

/// Reads both pipes at once, since the child may fill either while the other is awaited.
void drain(const std::array<Descriptor, 2>& pipes, ProcessOutput& result) {
  std::array<pollfd, 2> waiting{{{pipes[0].get(), POLLIN, 0}, {pipes[1].get(), POLLIN, 0}}};
  std::string buffer(1U << 16U, '\0');
  while (waiting[0].fd >= 0 || waiting[1].fd >= 0) {
    if (poll(waiting.data(), waiting.size(), -1) < 0) {
      if (errno == EINTR) continue;
      throw system_failure("read", "a program's output");
    }
    for (std::size_t i = 0; i < waiting.size(); ++i) {
      if (waiting[i].revents == 0) continue;
      const ssize_t count = read(waiting[i].fd, buffer.data(), buffer.size());
      if (count > 0) {
        (i == 0 ? result.output : result.error).append(buffer, 0, static_cast<std::size_t>(count));
      } else if (count == 0 || errno != EINTR) {
        waiting[i].fd = -1;
      }
    }
  }
}

int wait_for_status(pid_t child, std::string_view program) {
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) throw system_failure("wait for", program);
  }
  return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

}  // namespace

ProcessOutput run_process(const std::vector<std::string_view>& arguments, std::string_view input) {
  if (arguments.empty()) throw Error("run needs at least the name of a program");
  std::vector<std::string> words;
  words.reserve(arguments.size());
  for (const std::string_view argument : arguments) words.push_back(c_string(argument));
  const auto require = [&](bool succeeded) {
    if (!succeeded) throw system_failure("run", words[0]);
  };

  // The input is a file in memory. A pipe would raise SIGPIPE here if the child did not read it
  // all.
  std::array<Descriptor, 3> streams{Descriptor(memfd_create("input", MFD_CLOEXEC))};
  require(streams[0].is_open() && write_fully(streams[0].get(), input) &&
          lseek(streams[0].get(), 0, SEEK_SET) == 0);
  std::array<Descriptor, 2> pipes;
  for (std::size_t i = 0; i < pipes.size(); ++i) {
    std::array<int, 2> ends{};
    require(pipe2(ends.data(), O_CLOEXEC) == 0);
    pipes[i] = Descriptor(ends[0]);
    streams[i + 1] = Descriptor(ends[1]);
  }

  const SpawnSettings settings(streams);
  const pid_t child = settings.spawn(words);
  if (child < 0) {
    return {errno == ENOENT ? 127 : 126, "", system_failure("run", words[0]).what()};
  }
  // The pipes end only when every copy of their write ends is closed.
  for (Descriptor& stream : streams) stream = Descriptor();
  ProcessOutput result;
  drain(pipes, result);
  result.status = wait_for_status(child, words[0]);
  return result;
}

}  // namespace lqc::os
