#include <fmt/format.h>

#include <algorithm>

#include "runtime/collectives/collective.hpp"
#include "runtime/collectives/layout.hpp"
#include "runtime/lease.hpp"

namespace lqc::runtime {
namespace {

using local::Value;

/// Exchanges elements that have no fixed size.
///
/// MPI_Alltoallv wants them end to end, which costs a copy on each side. That pays for short ones.
/// A long one goes from its own memory to its destination, as both of its ends can tell by its
/// size.
class VaryingExchange {
 public:
  VaryingExchange(Workspace& work, Group& members)
      : work_(work),
        channel_(work.channel),
        members_(members),
        count_(static_cast<std::size_t>(members.size())),
        own_(static_cast<std::size_t>(members.position())),
        sent_(work.operands[0]),
        element_(sent_.shape()->element()),
        flat_(wire_format(*element_) == WireFormat::Flat),
        longest_packed_(std::min(kLongestPacked, channel_.endpoint().piece_bytes() / count_)),
        received_(Value::uninitialized(sent_.shape(), count_)) {}

  Value run() {
    const std::vector<Bytes> blocks = pack_elements();
    Lease lease(channel_.endpoint(), members_);
    work_.received_sizes.resize(count_);
    lease.transport().all_to_all(lease.handle(), std::as_bytes(std::span(work_.sizes)), nullptr,
                                 std::as_writable_bytes(std::span(work_.received_sizes)), nullptr);
    lease.synchronized();
    exchange_short(lease, blocks);
    exchange_long(blocks);
    received_.set(own_, sent_.at(own_));
    channel_.outgoing().clear();
    return std::move(received_);
  }

 private:
  static constexpr std::size_t kLongestPacked = std::size_t{8} << 10U;

  /// This rank's own element does not travel, and counts as empty.
  std::vector<Bytes> pack_elements() {
    std::vector<Bytes> blocks(count_);
    work_.sizes.assign(count_, 0);
    ByteBuffer& archives = channel_.outgoing();
    for (std::size_t i = 0; i < count_; ++i) {
      if (i == own_) continue;
      const std::size_t before = archives.size();
      if (flat_) {
        blocks[i] = sent_.at(i).bytes();
      } else {
        channel_.codec().encode(sent_.at(i), archives);
      }
      work_.sizes[i] = flat_ ? blocks[i].size() : archives.size() - before;
    }
    for (std::size_t i = 0, offset = 0; i < count_ && !flat_; offset += work_.sizes[i++]) {
      blocks[i] = archives.bytes().subspan(offset, work_.sizes[i]);
    }
    return blocks;
  }

  void exchange_short(Lease& lease, const std::vector<Bytes>& blocks) {
    const std::size_t sent_size = lay_out(work_.sizes, longest_packed_, work_.layout);
    const std::size_t received_size =
        lay_out(work_.received_sizes, longest_packed_, work_.received_layout);
    const MutableBytes both = channel_.incoming().extend(sent_size + received_size);
    for (std::size_t i = 0; i < count_; ++i) {
      if (work_.layout.sizes[i] > 0) copy_bytes(blocks[i], both.data() + work_.layout.offsets[i]);
    }
    Bytes packed = both.subspan(sent_size);
    lease.transport().all_to_all(lease.handle(), both.first(sent_size), &work_.layout,
                                 both.subspan(sent_size), &work_.received_layout);
    for (std::size_t i = 0; i < count_; ++i) {
      const std::size_t size = work_.received_sizes[i];
      if (i == own_ || size > longest_packed_) continue;
      Value element;
      if (flat_) {
        copy_bytes(packed.first(size), Channel::room_for_flat(element_, size, element).data());
      } else {
        element = channel_.codec().decode_all(element_, packed.first(size));
      }
      received_.set(i, std::move(element));
      packed = packed.subspan(size);
    }
    channel_.incoming().clear();
  }

  /// Each member starts with its neighbours, so that they do not all turn to one rank at once.
  void exchange_long(const std::vector<Bytes>& blocks) {
    Endpoint& endpoint = channel_.endpoint();
    for (std::size_t distance = 1; distance < count_; ++distance) {
      const std::size_t to = (own_ + distance) % count_;
      if (blocks[to].size() > longest_packed_) endpoint.start_send(rank_at(to), blocks[to]);
    }
    for (std::size_t distance = 1; distance < count_; ++distance) {
      const std::size_t from = (own_ + count_ - distance) % count_;
      const std::size_t size = work_.received_sizes[from];
      if (size <= longest_packed_) continue;
      Value element;
      const MutableBytes room = flat_ ? Channel::room_for_flat(element_, size, element)
                                      : channel_.incoming().extend(size);
      endpoint.receive(rank_at(from), room);
      received_.set(from, flat_ ? std::move(element) : channel_.codec().decode_all(element_, room));
      channel_.incoming().clear();
    }
    endpoint.finish_sends();
  }

  Rank rank_at(std::size_t position) const { return members_.member(static_cast<int>(position)); }

  Workspace& work_;
  Channel& channel_;
  Group& members_;
  std::size_t count_;
  std::size_t own_;
  const Value& sent_;
  const local::Shape* element_;
  bool flat_;
  std::size_t longest_packed_;
  Value received_;
};

}  // namespace

Value all_to_all(Workspace& work, Parties& parties) {
  Group& members = parties.members;
  Value& sent = work.operands[0];
  if (sent.size() != static_cast<std::size_t>(members.size())) {
    throw local::RunError(fmt::format(
        "`alltoall` needs an array of length {}, one element for each member, and got length {}",
        members.size(), sent.size()));
  }
  if (members.size() == 1) return std::move(sent);

  Endpoint& endpoint = work.channel.endpoint();
  if (wire_format(*sent.shape()) != WireFormat::Flat ||
      sent.bytes().size() > endpoint.piece_bytes()) {
    return VaryingExchange(work, members).run();
  }
  Value received = Value::uninitialized(sent.shape(), sent.size());
  Lease lease(endpoint, members);
  lease.transport().all_to_all(lease.handle(), sent.bytes(), nullptr, received.mutable_bytes(),
                               nullptr);
  lease.synchronized();
  return received;
}

}  // namespace lqc::runtime
