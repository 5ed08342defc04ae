#include "runtime/grids/blocks.hpp"

#include <optional>

#include "runtime/grids/window_copy.hpp"
#include "runtime/lease.hpp"

namespace lqc::runtime {
namespace {

using local::Grid;
using local::Point;
using local::Tiling;
using local::Value;
using local::Window;

/// The part of a whole array that one rank has, or is to have.
struct Tile {
  static Tile of(const Value& array, const Window& window) { return {array.field(0), window}; }

  Placement placement_of(const Window& part) const {
    Placement placement{window.extents, part.start};
    for (std::size_t axis = 0; axis < kMaxAxes; ++axis) placement.start[axis] -= window.start[axis];
    return placement;
  }
  /// The memory of `part`, if that is one run of it.
  std::optional<MutableBytes> run_of(const Window& part) const {
    const WindowCopy copy(part.extents, placement_of(part), {part.extents});
    if (!copy.is_one_run()) return std::nullopt;
    const std::size_t stride = elements.shape()->element()->stride;
    return MutableBytes(elements.buffer()->data + static_cast<std::size_t>(copy.source()) * stride,
                        static_cast<std::size_t>(local::volume(part.extents)) * stride);
  }
  /// Copies what the two have in common.
  void fill_from(const Tile& source) const {
    const Window part = window & source.window;
    if (local::volume(part.extents) == 0) return;
    WindowCopy(part.extents, source.placement_of(part), placement_of(part))
        .run(*source.elements.buffer(), *elements.buffer());
  }
  Value into_array(const local::Shape* array) {
    return make_array(array, std::move(elements), window.extents);
  }

  Value elements;
  Window window;
};

/// Parts of tiles on their way between ranks. One that lies in order in its tile travels straight
/// from it or into it. Another has a tile of its own, in memory that the heap uses again.
class Shipment {
 public:
  Shipment(Channel& channel, const local::Shape* array)
      : channel_(channel),
        endpoint_(channel.endpoint()),
        list_(array->fields()[0].shape),
        is_plain_(list_->element()->is_plain) {}

  Tile unfilled(const Window& window) const {
    const auto count = static_cast<std::size_t>(local::volume(window.extents));
    return {Value::uninitialized(list_, count), window};
  }

  /// Starts to send what `source` has of `wanted`.
  void send(Rank to, const Tile& source, const Window& wanted) {
    const Window part = source.window & wanted;
    if (local::volume(part.extents) == 0) return;
    if (const auto run = is_plain_ ? source.run_of(part) : std::nullopt) {
      return endpoint_.start_send(to, *run);
    }
    Departure& departure = departures_.emplace_back(Departure{unfilled(part)});
    departure.packed.fill_from(source);
    if (is_plain_) return endpoint_.start_send(to, departure.packed.elements.bytes());
    std::uint64_t size = 0;
    departure.archive.extend(sizeof size);
    channel_.codec().encode(departure.packed.elements, departure.archive);
    const MutableBytes archive = departure.archive.bytes();
    size = archive.size() - sizeof size;
    copy_bytes(bytes_of(size), archive.data());
    endpoint_.start_send(to, archive.first(sizeof size));
    endpoint_.start_send(to, archive.subspan(sizeof size));
  }

  /// Starts to receive what `target` needs of `offered`.
  void receive(Rank from, const Tile& target, const Window& offered) {
    const Window part = target.window & offered;
    if (local::volume(part.extents) == 0) return;
    Arrival& arrival = arrivals_.emplace_back(Arrival{from, &target, {{}, part}});
    if (!is_plain_) return;
    const std::optional<MutableBytes> run = target.run_of(part);
    if (!run) arrival.packed = unfilled(part);
    endpoint_.for_each_piece(
        run ? *run : arrival.packed.elements.mutable_bytes(), [&](MutableBytes piece) {
          arrival.requests.push_back(endpoint_.transport().start_receive(from, Tag::Value, piece));
        });
  }

  void finish() {
    for (Arrival& arrival : arrivals_) {
      if (!is_plain_) arrival.packed.elements = receive_archive(arrival.from);
      for (const Request request : arrival.requests) {
        const Endpoint::Waiting waiting(endpoint_, arrival.from);
        endpoint_.transport().wait(request);
      }
      if (!arrival.packed.elements.empty()) arrival.target->fill_from(arrival.packed);
    }
    endpoint_.finish_sends();
    arrivals_.clear();
    departures_.clear();
  }

 private:
  struct Departure {
    Tile packed;
    ByteBuffer archive;  ///< It starts with the size of the rest.
  };
  struct Arrival {
    Rank from = 0;
    const Tile* target = nullptr;
    Tile packed;
    std::vector<Request> requests;
  };

  Value receive_archive(Rank from) {
    std::uint64_t size = 0;
    endpoint_.receive(from, mutable_bytes_of(size));
    endpoint_.receive(from, channel_.incoming().extend(size));
    Value elements = channel_.codec().decode_all(list_, channel_.incoming().bytes());
    channel_.incoming().clear();
    return elements;
  }

  Channel& channel_;
  Endpoint& endpoint_;
  const local::Shape* list_;
  bool is_plain_;
  std::vector<Departure> departures_;
  std::vector<Arrival> arrivals_;
};

/// The grid, on the members and the root. A root that is no member need not hold it.
Grid grid_with_root(Workspace& work, const Parties& parties, const local::Shape* array) {
  Endpoint& endpoint = work.channel.endpoint();
  Grid grid{array->axes()};
  if (!parties.members.has_self()) {
    endpoint.receive(parties.members.member(0), mutable_bytes_of(grid.dims));
    return grid;
  }
  grid = Grid::of(work.operands[1]);
  if (parties.members.position() == 0 && parties.members.position_of(parties.root) < 0) {
    endpoint.send(parties.root, bytes_of(grid.dims));
  }
  return grid;
}

/// The extents of each member's block, at the `root` of `group`, which may be one more than they.
std::vector<Point> gather_extents(Workspace& work, Group& group, int root, const Group& members) {
  const Point own = members.has_self() ? extents_of(work.operands[0]) : Point{};
  if (group.size() == 1) return {own};
  const bool collects = root == kEveryMember || root == group.position();
  std::vector<Point> blocks(collects ? static_cast<std::size_t>(group.size()) : 0);
  Lease lease(work.channel.endpoint(), group);
  lease.transport().gather(lease.handle(), root, bytes_of(own),
                           std::as_writable_bytes(std::span(blocks)).data(), nullptr);
  root == kEveryMember ? lease.synchronized() : lease.pace(sizeof own);
  if (!members.has_self()) blocks.erase(blocks.begin() + root);
  return blocks;
}

Tiling tiling_of(const Grid& grid, std::span<const Point> blocks, core::CollectiveOp op,
                 const Group& members) {
  return {grid, blocks, spelling(op), [&](int position) { return members.member(position); }};
}

Value gather_at_root(Workspace& work, Parties& parties, const local::Shape* array) {
  const Group& members = parties.members;
  Group& group = parties.members_and_root;
  if (group.size() == 1) return std::move(work.operands[0]);
  const Grid grid = grid_with_root(work, parties, array);
  const std::vector<Point> blocks =
      gather_extents(work, group, group.position_of(parties.root), members);
  Shipment shipment(work.channel, array);
  if (parties.root != work.channel.endpoint().rank()) {
    const Tile own = Tile::of(work.operands[0], {{}, extents_of(work.operands[0])});
    shipment.send(parties.root, own, own.window);
    shipment.finish();
    return {};
  }
  const Tiling tiling = tiling_of(grid, blocks, core::CollectiveOp::GridGather, members);
  Tile whole = shipment.unfilled({{}, tiling.whole()});
  for (int position = 0; position < members.size(); ++position) {
    if (position == members.position()) {
      whole.fill_from(Tile::of(work.operands[0], tiling.block(position)));
    } else {
      // One at a time, so that the root needs room for only one block beside the whole.
      shipment.receive(members.member(position), whole, tiling.block(position));
      shipment.finish();
    }
  }
  return whole.into_array(array);
}

}  // namespace

Value scatter_blocks(Workspace& work, Parties& parties, const local::Shape* array) {
  if (parties.all.size() == 1) return std::move(work.operands[0]);
  Endpoint& endpoint = work.channel.endpoint();
  const Group& members = parties.members;
  const bool is_root = parties.root == endpoint.rank();
  const Grid grid = grid_with_root(work, parties, array);
  Point extents = is_root ? extents_of(work.operands[0]) : Point{};
  Lease(endpoint, parties.all)
      .broadcast(parties.all.position_of(parties.root), mutable_bytes_of(extents));

  const Tiling tiling(grid, extents);
  Shipment shipment(work.channel, array);
  Tile own = members.has_self() ? shipment.unfilled(tiling.block(members.position())) : Tile();
  if (is_root) {
    const Tile whole = Tile::of(work.operands[0], {{}, extents});
    for (int position = 0; position < members.size(); ++position) {
      if (position == members.position()) continue;
      shipment.send(members.member(position), whole, tiling.block(position));
      shipment.finish();
    }
    if (!members.has_self()) return {};
    own.fill_from(whole);
  } else {
    shipment.receive(parties.root, own, own.window);
    shipment.finish();
  }
  return own.into_array(array);
}

Value gather_blocks(Workspace& work, Parties& parties, const local::Shape* array) {
  Value whole;
  if (parties.members_and_root.has_self()) whole = gather_at_root(work, parties, array);
  if (parties.root == work.channel.endpoint().rank()) {
    work.channel.broadcast(parties.other, whole);
  } else if (parties.other.has_self()) {
    work.channel.receive_broadcast(parties.other, parties.root, array, whole);
  }
  return whole;
}

Value redistribute(Workspace& work, Parties& parties, const local::Shape* array) {
  Group& members = parties.members;
  const int self = members.position();
  const int size = members.size();
  const Tiling before =
      tiling_of(Grid::of(work.operands[1]), gather_extents(work, members, kEveryMember, members),
                core::CollectiveOp::Redistribute, members);
  const Tiling after(Grid::of(work.operands[2]), before.whole());
  if (before.block(self) == after.block(self)) return std::move(work.operands[0]);

  Shipment shipment(work.channel, array);
  const Tile source = Tile::of(work.operands[0], before.block(self));
  Tile target = shipment.unfilled(after.block(self));
  // Each starts with another member, or all would turn to the first at once.
  for (int distance = 1; distance < size; ++distance) {
    const int from = (self + size - distance) % size;
    shipment.receive(members.member(from), target, before.block(from));
  }
  for (int distance = 1; distance < size; ++distance) {
    const int to = (self + distance) % size;
    shipment.send(members.member(to), source, after.block(to));
  }
  target.fill_from(source);
  shipment.finish();
  return target.into_array(array);
}

}  // namespace lqc::runtime
