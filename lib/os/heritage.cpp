#include "os/heritage.hpp"

#include <fcntl.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <array>
#include <string_view>

#include "os/descriptor.hpp"

namespace lqc::os {
namespace {

template <class... Facts>
void add_facts(std::string& out, const Facts&... facts) {
  (out.append(reinterpret_cast<const char*>(&facts), sizeof facts), ...);
}

/// `umask` itself can only read by setting, which another thread might see.
std::string umask_line() {
  const Descriptor status(open("/proc/self/status", O_RDONLY | O_CLOEXEC));
  std::array<char, 128> start{};
  if (!status.is_open() || read(status.get(), start.data(), start.size() - 1) < 0) return "";
  const std::string_view text(start.data());
  const std::size_t at = text.find("Umask:");
  return std::string(at == text.npos ? "" : text.substr(at, text.find('\n', at) - at));
}

}  // namespace

std::string heritage() {
  std::string facts = umask_line();
  struct stat folder{};
  fstatat(AT_FDCWD, "", &folder, AT_EMPTY_PATH);
  cpu_set_t processors{};
  sched_getaffinity(0, sizeof processors, &processors);
  add_facts(facts, folder.st_dev, folder.st_ino, geteuid(), getegid(), getpgrp(),
            getpriority(PRIO_PROCESS, 0), processors);
  for (int resource = 0; resource < RLIM_NLIMITS; ++resource) {
    rlimit limit{};
    getrlimit(static_cast<decltype(RLIMIT_CPU)>(resource), &limit);
    add_facts(facts, limit);
  }
  return facts;
}

}  // namespace lqc::os
