#include <numeric>

#include "runtime/collectives/collective.hpp"
#include "runtime/collectives/layout.hpp"
#include "runtime/lease.hpp"

namespace lqc::runtime {
namespace {

using local::Value;

/// Joins the bytes of a group's members at one of them, or at all.
///
/// The offsets of an MPI_Gatherv must fit in an `int`, and only the root learns the total. So each
/// member decides for itself: a part longer than an equal share of the limit travels apart.
class ByteGather {
 public:
  ByteGather(Workspace& work, Group& group, int root, Bytes mine)
      : work_(work),
        endpoint_(work.channel.endpoint()),
        group_(group),
        root_(root),
        mine_(mine),
        lease_(endpoint_, group) {}

  bool collects() const { return root_ == kEveryMember || root_ == group_.position(); }

  /// Returns the total, where the parts are collected.
  std::size_t gather_sizes() {
    std::vector<std::uint64_t>& sizes = work_.sizes;
    sizes.resize(collects() ? static_cast<std::size_t>(group_.size()) : 0);
    const std::uint64_t size = mine_.size();
    lease_.transport().gather(lease_.handle(), root_, bytes_of(size),
                              std::as_writable_bytes(std::span(sizes)).data(), nullptr);
    return std::accumulate(sizes.begin(), sizes.end(), std::size_t{0});
  }

  void gather_parts(MutableBytes joined) {
    const std::size_t packed_size = lay_out(work_.sizes, longest_packed(), work_.layout);
    ByteBuffer apart;
    const MutableBytes packed = packed_size == joined.size() ? joined : apart.extend(packed_size);
    const bool mine_is_packed = mine_.size() <= longest_packed();
    lease_.transport().gather(lease_.handle(), root_, mine_is_packed ? mine_ : Bytes(),
                              packed.data(), &work_.layout);
    if (packed_size != joined.size()) {
      collect_long_parts(packed, joined);
    } else if (!mine_is_packed) {
      endpoint_.send(group_.member(root_), mine_);
    }
    // The members do not know each other's sizes, so they count on a page each.
    constexpr std::size_t kAssumedSize = 4096;
    root_ == kEveryMember ? lease_.synchronized() : lease_.pace(kAssumedSize);
  }

 private:
  std::size_t longest_packed() const {
    return endpoint_.piece_bytes() / static_cast<std::size_t>(group_.size());
  }

  void collect_long_parts(Bytes packed, MutableBytes joined) {
    for (int position = 0; position < group_.size(); ++position) {
      const MutableBytes part = joined.first(work_.sizes[static_cast<std::size_t>(position)]);
      joined = joined.subspan(part.size());
      if (part.size() <= longest_packed()) {
        copy_bytes(packed.first(part.size()), part.data());
        packed = packed.subspan(part.size());
        continue;
      }
      if (position == group_.position()) copy_bytes(mine_, part.data());
      if (root_ == kEveryMember) {
        lease_.broadcast(position, part);
      } else if (position != root_) {
        endpoint_.receive(group_.member(position), part);
      }
    }
  }

  Workspace& work_;
  Endpoint& endpoint_;
  Group& group_;
  int root_;
  Bytes mine_;
  Lease lease_;
};

Value gather_flat(Workspace& work, Group& group, int root, const local::Shape* array,
                  bool is_member) {
  ByteGather gather(work, group, root, is_member ? work.operands[0].bytes() : Bytes());
  const std::size_t total = gather.gather_sizes();
  Value joined;
  gather.gather_parts(gather.collects() ? Channel::room_for_flat(array, total, joined)
                                        : MutableBytes());
  return joined;
}

Value gather_archives(Workspace& work, Group& group, int root, const local::Shape* array,
                      bool is_member) {
  Channel& channel = work.channel;
  if (is_member && root != group.position()) {
    channel.codec().encode(work.operands[0], channel.outgoing());
  }
  ByteGather gather(work, group, root, channel.outgoing().bytes());
  const MutableBytes archives = channel.incoming().extend(gather.gather_sizes());
  gather.gather_parts(archives);
  channel.outgoing().clear();
  if (!gather.collects()) return {};

  Value joined = Value::array(array);
  std::size_t offset = 0;
  for (int position = 0; position < group.size(); ++position) {
    const std::size_t size = work.sizes[static_cast<std::size_t>(position)];
    if (is_member && position == group.position()) {
      joined.append(work.operands[0]);
    } else if (size > 0) {
      joined.append(channel.codec().decode_all(array, archives.subspan(offset, size)));
    }
    offset += size;
  }
  channel.incoming().clear();
  return joined;
}

Value gather_in(Workspace& work, const Parties& parties, Group& group, int root,
                const local::Shape* array) {
  if (group.size() == 1) return std::move(work.operands[0]);
  const auto join = wire_format(*array) == WireFormat::Flat ? gather_flat : gather_archives;
  return join(work, group, root, array, parties.members.has_self());
}

}  // namespace

Value gather(Workspace& work, Parties& parties, const local::Shape* array) {
  if (parties.members_within_other()) {
    return gather_in(work, parties, parties.all, kEveryMember, array);
  }
  Value joined;
  if (Group& group = parties.members_and_root; group.has_self()) {
    joined = gather_in(work, parties, group, group.position_of(parties.root), array);
  }
  if (parties.root == work.channel.endpoint().rank()) {
    work.channel.broadcast(parties.other, joined);
  } else if (parties.other.has_self()) {
    work.channel.receive_broadcast(parties.other, parties.root, array, joined);
  }
  return joined;
}

}  // namespace lqc::runtime
