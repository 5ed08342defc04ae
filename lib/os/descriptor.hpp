#pragma once

#include <unistd.h>

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "os/error.hpp"

namespace lqc::os {

/// Owns a file descriptor, or -1.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (is_open()) close(number_);
  }

  bool is_open() const { return number_ >= 0; }
  int get() const { return number_; }
  int release() { return std::exchange(number_, -1); }

 private:
  int number_ = -1;
};

/// "cannot read data.csv: No such file or directory", from `errno`.
Error system_failure(std::string_view action, std::string_view path);

/// Throws Error if `text` has a zero byte, where the system would silently cut it short.
std::string c_string(std::string_view text);

/// The descriptor whose number is all of `name`, as in /proc/self/fd.
std::optional<int> parse_descriptor(std::string_view name);

/// A user's path as the system takes it. A leading `~/` becomes the home directory, because a shell
/// leaves it alone in `--out=~/results`. Throws Error.
std::string system_path(std::string_view path);

/// Writes everything, or returns false with `errno` set.
bool write_fully(int descriptor, std::string_view bytes);

}  // namespace lqc::os
