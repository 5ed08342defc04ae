#include "local/values/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "local/values/error.hpp"

namespace lqc::local {
namespace {

Point point_of(const Word* words, std::size_t axes) {
  Point point;
  point.fill(1);
  for (std::size_t axis = 0; axis < axes; ++axis) {
    point[axis] = static_cast<std::int64_t>(words[axis]);
  }
  return point;
}

std::string shape_text(const Grid& grid, const Point& extents) {
  std::string text = std::to_string(extents[0]);
  for (std::size_t axis = 1; axis < grid.axes; ++axis) text += fmt::format(", {}", extents[axis]);
  return grid.axes == 1 ? text : "(" + text + ")";
}

[[noreturn]] void throw_unequal(const std::string& need, const Grid& grid, const HaloBlock& first,
                                const HaloBlock& second, std::size_t axis) {
  throw RunError(fmt::format(
      "{}: rank {} has shape {} and rank {} has shape {}. They have the same place along axis "
      "{} of the grid, so their extents along it must be equal",
      need, first.rank, shape_text(grid, first.extents), second.rank,
      shape_text(grid, second.extents), axis));
}

}  // namespace

Point extents_of(const Value& array) {
  return point_of(array.words() + 1, array.shape()->words - 1);
}

Value make_array(const Shape* shape, Value elements, const Point& extents) {
  Value array = Value::zeroed(shape);
  elements.move_to(array.words());
  for (std::size_t axis = 0; axis + 1 < shape->words; ++axis) {
    array.words()[1 + axis] = static_cast<Word>(extents[axis]);
  }
  return array;
}

std::int64_t volume(const Point& extents) {
  // The other extents of an empty array may be too large to multiply.
  Word product = 1;
  for (const std::int64_t extent : extents) product *= static_cast<Word>(extent);
  return static_cast<std::int64_t>(product);
}

// Its words are the members, the dims and then which axes are periodic.
Grid Grid::of(const Value& grid) {
  const std::size_t axes = grid.shape()->words / 2;
  const Word* dims = grid.words() + 1;
  Grid result{axes, point_of(dims, axes)};
  for (std::size_t axis = 0; axis < axes; ++axis) result.periodic[axis] = dims[axes + axis] != 0;
  return result;
}

Point Grid::coords(std::int64_t position) const {
  Point coords{};
  for (std::size_t axis = axes; axis-- > 0; position /= dims[axis]) {
    coords[axis] = position % dims[axis];
  }
  return coords;
}

int Grid::position(const Point& coords) const {
  std::int64_t position = 0;
  for (std::size_t axis = 0; axis < axes; ++axis) position = position * dims[axis] + coords[axis];
  return static_cast<int>(position);
}

Window operator&(const Window& a, const Window& b) {
  Window both;
  for (std::size_t axis = 0; axis < kMaxAxes; ++axis) {
    const std::int64_t end =
        std::min(a.start[axis] + a.extents[axis], b.start[axis] + b.extents[axis]);
    both.start[axis] = std::max(a.start[axis], b.start[axis]);
    both.extents[axis] = std::max<std::int64_t>(end - both.start[axis], 0);
  }
  return both;
}

Tiling::Tiling(const Grid& grid, const Point& whole) : grid_(grid), whole_(whole) {}

Tiling::Tiling(const Grid& grid, std::span<const Point> blocks, std::string_view collective,
               const std::function<core::Rank(int position)>& member)
    : grid_(grid) {
  for (std::size_t axis = 0; axis < kMaxAxes; ++axis) {
    if (grid.dims[axis] > 1) cuts_[axis].resize(static_cast<std::size_t>(grid.dims[axis]) + 1);
  }
  for (int position = 0; position < std::ssize(blocks); ++position) {
    const Point coords = grid.coords(position);
    const Point& extents = blocks[static_cast<std::size_t>(position)];
    for (std::size_t axis = 0; axis < kMaxAxes; ++axis) {
      // The first member at this place along the axis says how long the blocks there are.
      Point corner{};
      corner[axis] = coords[axis];
      const int first = grid.position(corner);
      const Point& usual = blocks[static_cast<std::size_t>(first)];
      if (usual[axis] != extents[axis]) {
        throw_unequal(fmt::format("the blocks of this `{}` do not tile an array", collective), grid,
                      {member(first), corner, usual}, {member(position), coords, extents}, axis);
      }
      if (first != position) continue;
      if (__builtin_add_overflow(whole_[axis], extents[axis], &whole_[axis])) {
        throw RunError(fmt::format(
            "the blocks of `{}` have more than INT_MAX indices along axis {}", collective, axis));
      }
      if (grid.dims[axis] > 1)
        cuts_[axis][static_cast<std::size_t>(coords[axis]) + 1] = whole_[axis];
    }
  }
}

std::int64_t Tiling::cut(std::size_t axis, std::int64_t index) const {
  if (!cuts_[axis].empty()) return cuts_[axis][static_cast<std::size_t>(index)];
  const std::int64_t parts = grid_.dims[axis];
  return index * (whole_[axis] / parts) + std::min(index, whole_[axis] % parts);
}

Window Tiling::block(int position) const {
  const Point coords = grid_.coords(position);
  Window block;
  for (std::size_t axis = 0; axis < kMaxAxes; ++axis) {
    block.start[axis] = cut(axis, coords[axis]);
    block.extents[axis] = cut(axis, coords[axis] + 1) - block.start[axis];
  }
  return block;
}

void check_halo_width(const Grid& grid, const Point& extents, std::int64_t width) {
  if (width < 0) throw RunError(fmt::format("the width of a `halo` cannot be {}", width));
  for (std::size_t axis = 0; axis < grid.axes; ++axis) {
    if (extents[axis] / 3 >= width) continue;
    const std::int64_t inside = width > extents[axis] / 2 ? 0 : extents[axis] - 2 * width;
    throw RunError(fmt::format(
        "this block is thinner than its halo of width {}: an array of shape {} leaves {} between "
        "the ghosts along axis {}",
        width, shape_text(grid, extents), inside, axis));
  }
}

void check_faces(const Grid& grid, const HaloBlock& one, const HaloBlock& neighbour) {
  for (std::size_t axis = 0; axis < grid.axes; ++axis) {
    if (one.coords[axis] != neighbour.coords[axis]) continue;
    if (one.extents[axis] == neighbour.extents[axis]) continue;
    // Both fail, and either may be the one that is heard.
    const bool is_first = one.rank < neighbour.rank;
    throw_unequal("two faces of this `halo` differ", grid, is_first ? one : neighbour,
                  is_first ? neighbour : one, axis);
  }
}

}  // namespace lqc::local
