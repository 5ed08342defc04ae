#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "local/values/grid.hpp"

namespace lqc::runtime {

/// Where a window lies in a row-major array.
struct Placement {
  local::Point array{};  ///< The extents of the array.
  local::Point start{};
  std::int64_t offset = 0;  ///< The number of elements that come before the array in its memory.
};

/// A window of one array, to be copied into another. Axes that lie in order on both sides are
/// joined, so that each run is as long as it can be.
class WindowCopy {
 public:
  /// No extent is 0.
  WindowCopy(const local::Point& extents, const Placement& from, const Placement& to);

  /// Whether one run is all of it. It then starts at these elements.
  bool is_one_run() const { return loops_.back().count == 1; }
  std::int64_t source() const { return from_; }
  std::int64_t target() const { return to_; }

  /// Of plain elements, which have `stride` bytes each.
  void run(const std::byte* from, std::byte* to, std::size_t stride) const;
  /// Between two `[T]` of any elements. `to` is unshared, and may be `from`.
  void run(const local::Buffer& from, local::Buffer& to) const;
  /// Within one `[T]`, this and a copy that differs only in where it starts. One pass serves both,
  /// since the two ends of a row would miss the cache twice.
  void run_with(const WindowCopy& other, local::Buffer& array) const;

 private:
  /// Its steps are in elements.
  struct Loop {
    std::int64_t count = 1;
    std::int64_t from_step = 0;
    std::int64_t to_step = 0;
  };

  template <class Visit>
  void for_each_run(std::int64_t unit, const Visit& visit) const;

  std::array<Loop, kMaxAxes - 1> loops_;  ///< The outermost first.
  std::int64_t run_ = 1;
  std::int64_t from_;
  std::int64_t to_;
};

}  // namespace lqc::runtime
