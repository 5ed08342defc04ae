#include "library/os/descriptor.hpp"

#include <fmt/core.h>
#include <poll.h>

#include <cerrno>
#include <system_error>

namespace lqc::library {

Error system_failure(std::string_view action, std::string_view path) {
  const std::string reason = std::generic_category().message(errno);
  return Error(fmt::format("cannot {} {}: {}", action, path.empty() ? "\"\"" : path, reason));
}

std::string c_string(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) {
    throw Error(fmt::format("{} has a zero byte, which would end it early in C", excerpt(text)));
  }
  return std::string(text);
}

bool write_fully(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {
      pollfd room{descriptor, POLLOUT, 0};
      poll(&room, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

}  // namespace lqc::library
