#pragma once

// Figures and source text, short enough to read at a glance.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "observe/record.hpp"

namespace lqc::observe {

constexpr double seconds(Nanoseconds time) {
  return static_cast<double>(time) / 1e9;
}

/// `850 us`, `1.25 s`, `3 min 20 s`
std::string duration_text(double seconds);
/// `512 B`, `1.5 MB`
std::string bytes_text(std::uint64_t bytes);
/// `1 rank`, `2 ranks`
std::string counted(std::uint64_t count, std::string_view noun);
/// `text` on one line, with no control characters, and cut to `longest` code points.
std::string one_line(std::string_view text, std::size_t longest);

}  // namespace lqc::observe
