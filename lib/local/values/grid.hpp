#pragma once

// The library's `GridN` as the engines see it, and the rules that blocks on one must keep. All
// engines check them here, so that they fail in the same words.

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "local/values/value.hpp"
#include "support/limits.hpp"

namespace lqc::local {

/// An int for each axis. Past the last axis an index is 0, and an extent is 1.
using Point = std::array<std::int64_t, kMaxAxes>;

/// These two are of an ArrayN. `elements` has as many as the extents say.
Point extents_of(const Value& array);
Value make_array(const Shape* shape, Value elements, const Point& extents);
/// The product of an array's extents.
std::int64_t volume(const Point& extents);

struct Grid {
  /// Of a GridN.
  static Grid of(const Value& grid);

  /// A position counts the members in rank order.
  Point coords(std::int64_t position) const;
  int position(const Point& coords) const;
  friend bool operator==(const Grid&, const Grid&) = default;

  std::size_t axes = 0;
  Point dims{};
  std::array<bool, kMaxAxes> periodic{};
};

/// Some indices along each axis.
struct Window {
  Point start{};
  Point extents{};

  /// The indices that are in both.
  friend Window operator&(const Window& a, const Window& b);
  friend bool operator==(const Window&, const Window&) = default;
};

/// An array, cut into a block for each member of a grid.
class Tiling {
 public:
  /// As `block` cuts it.
  Tiling(const Grid& grid, const Point& whole);
  /// From the extents of each member's block. Throws RunError unless they tile an array.
  Tiling(const Grid& grid, std::span<const Point> blocks, std::string_view collective,
         const std::function<core::Rank(int position)>& member);

  const Point& whole() const { return whole_; }
  Window block(int position) const;

 private:
  std::int64_t cut(std::size_t axis, std::int64_t index) const;

  Grid grid_;
  Point whole_{};
  /// Where each block starts along an axis, and where the last ends. Empty if they are even.
  std::array<std::vector<std::int64_t>, kMaxAxes> cuts_;
};

/// One member's array in a `halo`, ghosts included.
struct HaloBlock {
  core::Rank rank = 0;
  Point coords{};
  Point extents{};
};

/// These two throw RunError.
void check_halo_width(const Grid& grid, const Point& extents, std::int64_t width);
void check_faces(const Grid& grid, const HaloBlock& one, const HaloBlock& neighbour);

}  // namespace lqc::local
