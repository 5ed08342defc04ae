#pragma once

#include <source_location>
#include <stdexcept>
#include <string>
#include <string_view>

namespace lqc {

/// Asserts what no input should be able to break, in every build. It throws a std::logic_error, so
/// that a host survives a bug in the compiler, and a job ends with a message.
inline void invariant(bool holds, std::string_view claim,
                      std::source_location where = std::source_location::current()) {
  if (holds) [[likely]] {
    return;
  }
  const std::string_view path = where.file_name();
  throw std::logic_error("internal error: " + std::string(path.substr(path.rfind('/') + 1)) + ':' +
                         std::to_string(where.line()) + " expects that " + std::string(claim));
}

}  // namespace lqc
