#include <algorithm>

#include "runtime/collectives/collective.hpp"
#include "runtime/collectives/layout.hpp"
#include "runtime/lease.hpp"

namespace lqc::runtime {
namespace {

using local::Value;

struct BlockBounds {
  std::size_t begin = 0;
  std::size_t end = 0;
};

/// The first `length % size` blocks are one longer.
BlockBounds block_bounds(std::size_t length, const Group& members, int position) {
  const auto count = static_cast<std::size_t>(members.size());
  const auto start = [&](std::size_t i) {
    return i * (length / count) + std::min(i, length % count);
  };
  const auto index = static_cast<std::size_t>(position);
  return {start(index), start(index + 1)};
}

/// What each party is told before the data comes.
struct ScatterNotice {
  std::uint64_t size = 0;
  std::uint64_t total = 0;
};

/// Returns the other parties' blocks end to end, and sets their sizes. A flat array stays where it
/// is, so the holder's own block is among them.
Bytes cut_into_blocks(Workspace& work, const Parties& parties, bool flat) {
  const Value& array = work.operands[0];
  ByteBuffer& archives = work.channel.outgoing();
  work.sizes.assign(static_cast<std::size_t>(parties.all.size()), 0);
  for (int position = 0; position < parties.members.size(); ++position) {
    const Rank member = parties.members.member(position);
    const auto [begin, end] = block_bounds(array.size(), parties.members, position);
    std::uint64_t& size = work.sizes[static_cast<std::size_t>(parties.all.position_of(member))];
    if (flat) {
      size = (end - begin) * array.shape()->element()->stride;
    } else if (member != parties.root) {
      const std::size_t before = archives.size();
      work.channel.codec().encode(array.slice(begin, end), archives);
      size = archives.size() - before;
    }
  }
  return flat ? array.bytes() : archives.bytes();
}

ScatterNotice notify_parties(Workspace& work, Lease& lease, int root, std::size_t total) {
  std::vector<std::uint64_t>& notices = work.received_sizes;
  notices.clear();
  for (const std::uint64_t size : work.sizes) notices.insert(notices.end(), {size, total});
  ScatterNotice notice;
  lease.transport().scatter(lease.handle(), root, std::as_bytes(std::span(notices)).data(), nullptr,
                            mutable_bytes_of(notice));
  lease.pace(sizeof notice);
  return notice;
}

/// For an array too long for the offsets of an MPI_Scatterv.
void send_blocks(Workspace& work, const Parties& parties, Bytes blocks, MutableBytes own) {
  Endpoint& endpoint = work.channel.endpoint();
  for (int position = 0; position < parties.all.size(); ++position) {
    const Bytes block = blocks.first(work.sizes[static_cast<std::size_t>(position)]);
    blocks = blocks.subspan(block.size());
    if (position == parties.all.position()) {
      copy_bytes(block, own.data());
    } else {
      endpoint.start_send(parties.all.member(position), block);
    }
  }
  endpoint.finish_sends();
}

}  // namespace

Value scatter(Workspace& work, Parties& parties, const local::Shape* array) {
  if (parties.all.size() == 1) return std::move(work.operands[0]);
  Channel& channel = work.channel;
  Endpoint& endpoint = channel.endpoint();
  const bool flat = wire_format(*array) == WireFormat::Flat;
  const bool is_holder = parties.root == endpoint.rank();
  const int root = parties.all.position_of(parties.root);

  work.sizes.clear();
  const Bytes blocks = is_holder ? cut_into_blocks(work, parties, flat) : Bytes();
  Lease lease(endpoint, parties.all);
  const ScatterNotice notice = notify_parties(work, lease, root, blocks.size());

  Value block;
  MutableBytes room;
  if (parties.members.has_self()) {
    room = flat ? Channel::room_for_flat(array, notice.size, block)
                : channel.incoming().extend(notice.size);
  }
  if (notice.total <= endpoint.piece_bytes()) {
    lay_out(work.sizes, notice.total, work.layout);
    lease.transport().scatter(lease.handle(), root, blocks.data(), &work.layout, room);
  } else if (is_holder) {
    send_blocks(work, parties, blocks, room);
  } else {
    endpoint.receive(parties.root, room);
  }
  lease.pace(notice.total / static_cast<std::size_t>(parties.members.size()));
  channel.outgoing().clear();

  if (flat || !parties.members.has_self()) return block;
  if (is_holder) {
    const Value& whole = work.operands[0];
    const BlockBounds own = block_bounds(whole.size(), parties.members, parties.members.position());
    return whole.slice(own.begin, own.end);
  }
  block = channel.codec().decode_all(array, room);
  channel.incoming().clear();
  return block;
}

}  // namespace lqc::runtime
