#include "os/keeper.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <mutex>

#include "os/files.hpp"
#include "os/heritage.hpp"
#include "os/installed_file.hpp"

namespace lqc::os {
namespace {

using KeeperDescriptors = std::array<int, LQC_KEEPER_DESCRIPTORS>;

/// The reading end of a pipe that nothing writes to, and that closes with this process.
int lifeline() {
  static const std::array<Descriptor, 2> kEnds = make_pipe();
  return kEnds[0].get();
}

std::vector<char*> pointers_to(const std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (const std::string& text : texts) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

/// How a keeper starts: with these descriptors alone, and with every signal blocked and at its
/// default action.
class SpawnSettings {
 public:
  explicit SpawnSettings(const KeeperDescriptors& descriptors) {
    posix_spawn_file_actions_init(&actions_);
    int number = 0;
    for (const int descriptor : descriptors) {
      // A low number might be overwritten before its own turn comes.
      const int source = descriptor < LQC_KEEPER_DESCRIPTORS ? raised(descriptor) : descriptor;
      is_complete_ &= posix_spawn_file_actions_adddup2(&actions_, source, number++) == 0;
    }
    close_from(number);
    posix_spawnattr_init(&attributes_);
    sigset_t signals;
    sigfillset(&signals);
    posix_spawnattr_setsigmask(&attributes_, &signals);
    posix_spawnattr_setsigdefault(&attributes_, &signals);
    posix_spawnattr_setflags(&attributes_, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  }
  SpawnSettings(const SpawnSettings&) = delete;
  SpawnSettings& operator=(const SpawnSettings&) = delete;
  ~SpawnSettings() {
    posix_spawn_file_actions_destroy(&actions_);
    posix_spawnattr_destroy(&attributes_);
  }

  /// Gives an errno.
  int spawn(pid_t& process, const std::vector<std::string>& arguments,
            const std::vector<std::string>& environment) const {
    if (!is_complete_) return EMFILE;
    return posix_spawn(&process, arguments[0].c_str(), &actions_, &attributes_,
                       pointers_to(arguments).data(), pointers_to(environment).data());
  }

 private:
  int raised(int descriptor) {
    return copies_.emplace_back(fcntl(descriptor, F_DUPFD_CLOEXEC, LQC_KEEPER_DESCRIPTORS)).get();
  }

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
  std::vector<Descriptor> copies_;
  bool is_complete_ = true;
};

/// Collects the keepers that stayed and have ended since, and remembers one more.
void collect_later(pid_t keeper) {
  static std::mutex mutex;
  static std::vector<pid_t> staying;
  const std::lock_guard lock(mutex);
  std::erase_if(staying, [](pid_t process) { return waitpid(process, nullptr, WNOHANG) != 0; });
  staying.push_back(keeper);
}

/// It spares the lock where no program is ever run.
std::atomic<bool> has_free_keeper = false;

}  // namespace

std::array<Descriptor, 2> make_pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw system_failure("make", "a pipe");
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

Descriptor memory_file(std::string_view content, std::string_view purpose) {
  Descriptor file(memfd_create("lqc", MFD_CLOEXEC));
  if (!file.is_open() || !write_fully(file.get(), content) || lseek(file.get(), 0, SEEK_SET) != 0) {
    throw system_failure("write", purpose);
  }
  return file;
}

Keeper::Keeper(const Launch& launch) : process_(exchange_free({})) {
  std::string now = heritage();
  if (process_.id >= 0 && process_.heritage == now && order(launch) == 0) return;
  dismiss(std::exchange(process_, {.heritage = std::move(now)}));
  int failure = start(launch);
  if (failure == 0) failure = order(launch);
  // The program would have met the same, such as too large an environment.
  if (failure != 0) report_ = {.outcome = LQC_KEEPER_NOT_STARTED, .detail = failure};
}

int Keeper::start(const Launch& launch) {
  static const std::string kPath = installed_file("keeper");
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw system_failure("run", launch.arguments[0]);
  }
  process_.channel = Descriptor(ends[0]);
  const Descriptor far_end(ends[1]);
  const SpawnSettings settings({lifeline(), lifeline(), lifeline(), far_end.get(), lifeline()});
  const int failure = settings.spawn(process_.id, {kPath}, launch.environment);
  if (failure == 0) return 0;
  process_.id = -1;
  errno = failure;
  if (failure == ENOENT || failure == EACCES) throw system_failure("run", kPath);
  return failure;
}

int Keeper::order(const Launch& launch) const {
  std::string text = launch.folder + '\0';
  for (const auto* list : {&launch.arguments, &launch.environment}) {
    for (const std::string& word : *list) text.append(word).append(1, '\0');
  }
  const Descriptor words = memory_file(text, "a program's arguments");
  const std::array<int, LQC_KEEPER_ENCLOSURES> enclosed{launch.streams[0], launch.streams[1],
                                                        launch.streams[2], launch.readers[0],
                                                        launch.readers[1], words.get()};
  lqc_keeper_order sizes{launch.arguments.size(), launch.environment.size(), text.size()};
  iovec content{&sizes, sizeof sizes};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof enclosed)> control{};
  const msghdr message{.msg_iov = &content,
                       .msg_iovlen = 1,
                       .msg_control = control.data(),
                       .msg_controllen = control.size()};
  cmsghdr* const header = CMSG_FIRSTHDR(&message);
  header->cmsg_len = CMSG_LEN(sizeof enclosed);
  header->cmsg_level = SOL_SOCKET;
  header->cmsg_type = SCM_RIGHTS;
  std::memcpy(CMSG_DATA(header), enclosed.data(), sizeof enclosed);
  while (sendmsg(channel(), &message, MSG_NOSIGNAL) < 0) {
    if (errno != EINTR) return errno;
  }
  return 0;
}

Keeper::~Keeper() {
  if (process_.id < 0) return;
  if (report_ && report_->is_free != 0 && !is_stopped_) {
    dismiss(exchange_free(std::move(process_)));
    return;
  }
  stop();
  if (const auto report = read_report(); report && report->stays != 0) {
    collect_later(process_.id);
    return;
  }
  dismiss(std::move(process_));
}

Keeper::Process Keeper::exchange_free(Process process) {
  static std::mutex mutex;
  static Process waiting;
  const std::lock_guard lock(mutex);
  has_free_keeper = process.id >= 0;
  return std::exchange(waiting, std::move(process));
}

void Keeper::dismiss(Process process) {
  if (process.id < 0) return;
  shutdown(process.channel.get(), SHUT_WR);
  // It fails if SIGCHLD is ignored, or the host has collected it. That does no harm.
  while (waitpid(process.id, nullptr, 0) < 0 && errno == EINTR) {
  }
}

void Keeper::dismiss_free() {
  if (has_free_keeper.load(std::memory_order_relaxed)) dismiss(exchange_free({}));
}

std::optional<lqc_keeper_report> Keeper::read_report() {
  while (!report_) {
    lqc_keeper_report report{};
    const ssize_t size = recv(channel(), &report, sizeof report, 0);
    if (size == sizeof report) report_ = report;
    if (size >= 0 || errno != EINTR) break;
  }
  return report_;
}

void Keeper::stop() {
  is_stopped_ = true;
  shutdown(channel(), SHUT_WR);
}

}  // namespace lqc::os
