#include "reference/grids.hpp"

#include <functional>

#include "local/values/grid.hpp"
#include "reference/world.hpp"

namespace lqc::reference {
namespace {

using local::Grid;
using local::Point;

/// In row-major order.
void for_each_index(const Point& extents, const std::function<void(const Point&)>& visit) {
  for (std::int64_t i = 0; i < local::volume(extents); ++i) {
    visit(Grid{kMaxAxes, extents}.coords(i));
  }
}

std::size_t flat_index(const Point& extents, const Point& index, const Point& offset = {}) {
  std::int64_t flat = 0;
  for (std::size_t axis = 0; axis < kMaxAxes; ++axis) {
    flat = flat * extents[axis] + index[axis] + offset[axis];
  }
  return static_cast<std::size_t>(flat);
}

local::Value element_at(const local::Value& array, const Point& index, const Point& offset = {}) {
  return array.field(0).at(flat_index(extents_of(array), index, offset));
}

local::Value tabulate(const local::Shape* shape, const Point& extents,
                      const std::function<local::Value(const Point&)>& element) {
  local::Value elements = local::Value::array(shape->fields()[0].shape);
  for_each_index(extents, [&](const Point& index) { elements.push(element(index)); });
  return make_array(shape, std::move(elements), extents);
}

struct GhostedBlocks {
  local::HaloBlock block_at(const Point& coords) const {
    const auto member = static_cast<std::size_t>(grid.position(coords));
    return {ranks[member], coords, extents_of(blocks[member])};
  }

  /// The cell between some member's ghosts that `index` stands for. Past an edge, it is itself.
  local::Value value_at(const local::HaloBlock& own, const Point& index) const {
    Point coords = own.coords;
    Point side{};
    for (std::size_t axis = 0; axis < grid.axes; ++axis) {
      if (index[axis] < width) side[axis] = -1;
      if (index[axis] >= own.extents[axis] - width) side[axis] = 1;
      coords[axis] += side[axis];
      if (grid.periodic[axis]) coords[axis] = (coords[axis] + grid.dims[axis]) % grid.dims[axis];
      if (coords[axis] < 0 || coords[axis] >= grid.dims[axis]) return read(own, index);
    }
    const local::HaloBlock owner = block_at(coords);
    check_faces(grid, own, owner);
    Point there = index;
    for (std::size_t axis = 0; axis < grid.axes; ++axis) {
      if (side[axis] < 0) there[axis] += owner.extents[axis] - 2 * width;
      if (side[axis] > 0) there[axis] -= own.extents[axis] - 2 * width;
    }
    return read(owner, there);
  }

  local::Value read(const local::HaloBlock& block, const Point& index) const {
    return element_at(blocks[static_cast<std::size_t>(grid.position(block.coords))], index);
  }

  std::span<const local::Value> blocks;
  std::span<const core::Rank> ranks;
  Grid grid;
  std::int64_t width;
};

}  // namespace

std::vector<local::Value> cut_into_blocks(const local::Value& whole, const local::Value& grid) {
  const Grid layout = Grid::of(grid);
  const local::Tiling tiling(layout, extents_of(whole));
  std::vector<local::Value> blocks;
  for (int member = 0; member < local::volume(layout.dims); ++member) {
    const local::Window block = tiling.block(member);
    blocks.push_back(tabulate(whole.shape(), block.extents, [&](const Point& index) {
      return element_at(whole, index, block.start);
    }));
  }
  return blocks;
}

local::Value join_blocks(std::span<const local::Value> blocks, const local::Value& grid,
                         std::span<const core::Rank> ranks, std::string_view collective) {
  std::vector<Point> extents;
  for (const local::Value& block : blocks) extents.push_back(extents_of(block));
  const local::Tiling tiling(Grid::of(grid), extents, collective,
                             [&](int member) { return ranks[static_cast<std::size_t>(member)]; });
  const local::Shape* shape = blocks.front().shape();
  local::Value elements = local::Value::uninitialized(
      shape->fields()[0].shape, static_cast<std::size_t>(local::volume(tiling.whole())));
  for (std::size_t member = 0; member < blocks.size(); ++member) {
    const Point start = tiling.block(static_cast<int>(member)).start;
    for_each_index(extents[member], [&](const Point& index) {
      elements.set(flat_index(tiling.whole(), index, start), element_at(blocks[member], index));
    });
  }
  return make_array(shape, std::move(elements), tiling.whole());
}

std::vector<local::Value> fill_ghosts(std::span<const local::Value> blocks,
                                      const local::Value& grid, std::int64_t width,
                                      std::span<const core::Rank> ranks) {
  const GhostedBlocks all{blocks, ranks, Grid::of(grid), width};
  for (std::size_t member = 0; member < blocks.size(); ++member) {
    on_rank(ranks[member], [&] { check_halo_width(all.grid, extents_of(blocks[member]), width); });
  }
  std::vector<local::Value> filled;
  for (std::size_t member = 0; member < blocks.size(); ++member) {
    const local::HaloBlock own = all.block_at(all.grid.coords(static_cast<std::int64_t>(member)));
    filled.push_back(on_rank(own.rank, [&] {
      return tabulate(blocks[member].shape(), own.extents,
                      [&](const Point& index) { return all.value_at(own, index); });
    }));
  }
  return filled;
}

}  // namespace lqc::reference
