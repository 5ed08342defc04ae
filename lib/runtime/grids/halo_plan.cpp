#include "runtime/grids/halo_plan.hpp"

#include <algorithm>

namespace lqc::runtime {
namespace {

using local::Point;
using local::Window;

/// A direction is -1, 0 or 1 along each axis.
class HaloPlanner {
 public:
  explicit HaloPlanner(HaloPlan& plan)
      : plan_(plan),
        grid_(plan.key.grid),
        extents_(plan.key.extents),
        width_(plan.key.width),
        coords_(plan.coords) {}

  void run() {
    choose_slabs();
    add_directions({}, 0);
    for (std::size_t axis = 0; axis < grid_.axes; ++axis) {
      if (wraps(axis)) plan_.wraps.push_back({wrap(axis, -1), wrap(axis, 1)});
    }
  }

 private:
  bool wraps(std::size_t axis) const { return grid_.dims[axis] == 1 && grid_.periodic[axis]; }
  bool is_at_edge(std::size_t axis, std::int64_t side) const {
    const std::int64_t next = coords_[axis] + side;
    return !grid_.periodic[axis] && (next < 0 || next >= grid_.dims[axis]);
  }
  static Point towards(std::size_t axis, std::int64_t side) {
    Point direction{};
    direction[axis] = side;
    return direction;
  }

  /// The ghosts that lie in a direction.
  Window ghosts(const Point& direction) const {
    Window window{{}, extents_};
    for (std::size_t axis = 0; axis < grid_.axes; ++axis) {
      window.extents[axis] = direction[axis] == 0 ? extents_[axis] - 2 * width_ : width_;
      if (direction[axis] == 0) window.start[axis] = width_;
      if (direction[axis] > 0) window.start[axis] = extents_[axis] - width_;
    }
    return window;
  }
  /// The cells that are the ghosts of the neighbour in a direction.
  Window face(const Point& direction) const {
    Window window = ghosts(direction);
    for (std::size_t axis = 0; axis < grid_.axes; ++axis) {
      window.start[axis] -= direction[axis] * width_;
    }
    return window;
  }

  void choose_slabs() {
    const std::int64_t needed = local::volume(face(towards(0, 1)).extents);
    const std::int64_t slab = local::volume(extents_) / extents_[0] * width_;
    if (needed > plan_.key.longest_packed && slab - needed <= needed / 4) plan_.slab = slab;
  }

  /// What one member sends in a direction, its neighbour receives from the opposite one. So the two
  /// list their parts in the same order.
  void add_directions(Point direction, std::size_t axis) {
    if (axis < direction.size() && axis < grid_.axes) {
      const std::int64_t reach = grid_.dims[axis] > 1 ? 1 : 0;
      for (direction[axis] = -reach; direction[axis] <= reach; ++direction[axis]) {
        add_directions(direction, axis + 1);
      }
    } else if (direction != Point{}) {
      add_sent(direction);
      for (std::int64_t& side : direction) side = -side;
      add_received(direction);
    }
  }

  /// Null past an edge.
  HaloPlan::Neighbour* neighbour(const Point& direction) {
    Point coords{};
    for (std::size_t axis = 0; axis < grid_.axes; ++axis) {
      if (is_at_edge(axis, direction[axis])) return nullptr;
      coords[axis] = (coords_[axis] + direction[axis] + grid_.dims[axis]) % grid_.dims[axis];
    }
    const auto found = std::ranges::find(plan_.neighbours, coords, &HaloPlan::Neighbour::coords);
    if (found != plan_.neighbours.end()) return &*found;
    plan_.neighbours.push_back({grid_.position(coords), coords});
    unpacked_.push_back(0);
    return &plan_.neighbours.back();
  }

  bool is_slab(const Point& direction) const {
    return plan_.slab > 0 && direction == towards(0, direction[0]);
  }
  std::int64_t slab_at(const Window& window) const {
    return window.start[0] * (plan_.slab / width_);
  }

  void add_sent(const Point& direction) {
    HaloPlan::Neighbour* to = neighbour(direction);
    if (to == nullptr) return;
    if (is_slab(direction)) return to->slabs_sent.push_back(slab_at(face(direction)));
    add_pack(to->packing, face(direction));
  }

  void add_received(const Point& direction) {
    HaloPlan::Neighbour* from = neighbour(direction);
    if (from == nullptr) return;
    const Window window = ghosts(direction);
    if (is_slab(direction)) {
      from->slabs_received.push_back(slab_at(window));
      return keep_edges_beside(window);
    }
    std::int64_t& offset = unpacked_[static_cast<std::size_t>(from - plan_.neighbours.data())];
    add_unpack(from->packing, window, offset);
    offset += local::volume(window.extents);
  }

  void keep_edges_beside(const Window& filled) {
    for (std::size_t axis = 1; axis < grid_.axes; ++axis) {
      for (const std::int64_t side : {-1, 1}) {
        if (!is_at_edge(axis, side)) continue;
        Window edge{{filled.start[0]}, extents_};
        edge.start[axis] = ghosts(towards(axis, side)).start[axis];
        edge.extents[0] = edge.extents[axis] = width_;
        add_unpack(plan_.kept, edge, plan_.kept.count);
        add_pack(plan_.kept, edge);
      }
    }
  }

  void add_pack(HaloPlan::Packing& packing, const Window& window) const {
    packing.packs.emplace_back(window.extents, Placement{extents_, window.start},
                               Placement{window.extents, {}, packing.count});
    packing.count += local::volume(window.extents);
  }
  void add_unpack(HaloPlan::Packing& packing, const Window& window, std::int64_t offset) const {
    packing.unpacks.emplace_back(window.extents, Placement{window.extents, {}, offset},
                                 Placement{extents_, window.start});
  }

  /// Along the other axes it takes in all the ghosts but those past an edge.
  WindowCopy wrap(std::size_t axis, std::int64_t side) const {
    Window to{{}, extents_};
    for (std::size_t other = 0; other < grid_.axes; ++other) {
      if (is_at_edge(other, -1)) to.start[other] = width_;
      to.extents[other] -= to.start[other] + (is_at_edge(other, 1) ? width_ : 0);
    }
    to.start[axis] = ghosts(towards(axis, side)).start[axis];
    to.extents[axis] = width_;
    Point from = to.start;
    from[axis] = face(towards(axis, -side)).start[axis];
    return {to.extents, {extents_, from}, {extents_, to.start}};
  }

  HaloPlan& plan_;
  const local::Grid& grid_;
  const Point& extents_;
  std::int64_t width_;
  const Point& coords_;
  std::vector<std::int64_t> unpacked_;  ///< For each neighbour, the elements so far.
};

}  // namespace

HaloPlan::HaloPlan(const Key& wanted) : key(wanted), coords(key.grid.coords(key.position)) {
  HaloPlanner(*this).run();
}

}  // namespace lqc::runtime
