#include "os/descriptor.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <pwd.h>

#include <cerrno>
#include <charconv>
#include <cstdlib>
#include <system_error>

namespace lqc::os {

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

std::optional<int> parse_descriptor(std::string_view name) {
  int number = -1;
  const char* const end = std::to_address(name.end());
  const auto [stop, error] = std::from_chars(std::to_address(name.begin()), end, number);
  if (error != std::errc() || stop != end || number < 0) return std::nullopt;
  return number;
}

std::string system_path(std::string_view path) {
  if (path != "~" && !path.starts_with("~/")) return c_string(path);
  const char* home = std::getenv("HOME");
  if (home == nullptr || *home == '\0') {
    // A launcher may start ranks with almost no environment.
    const passwd* user = getpwuid(getuid());
    if (user == nullptr) throw Error(fmt::format("cannot find {}: HOME is not set", path));
    home = user->pw_dir;
  }
  return home + c_string(path.substr(1));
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

}  // namespace lqc::os
