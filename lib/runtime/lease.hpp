#pragma once

#include <algorithm>

#include "runtime/endpoint.hpp"

namespace lqc::runtime {

/// A group's communicator for the length of one operation, with collectives on data of any length.
/// All members take a lease together, and a rank has one at a time.
class Lease {
 public:
  [[gnu::always_inline]] Lease(Endpoint& endpoint, Group& group)
      : endpoint_(endpoint), cached_(acquire(endpoint, group)) {}
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  [[gnu::always_inline]] ~Lease() {
    endpoint_.communicators_.release(cached_);
    endpoint_.group_.store(nullptr, std::memory_order_relaxed);
  }

  Transport& transport() const { return endpoint_.transport(); }
  Communicator handle() const { return cached_.handle; }

  void barrier() {
    transport().barrier(handle());
    synchronized();
  }
  void broadcast(int root, MutableBytes data) {
    endpoint_.for_each_piece(data, [&](MutableBytes piece) { broadcast_piece(root, piece); });
  }
  [[gnu::always_inline]] void broadcast_piece(int root, MutableBytes piece) {
    transport().broadcast(handle(), root, piece);
    pace(piece.size());
  }
  /// Only the root writes `result`, which may be null on the others.
  void reduce(int root, Operation operation, Bytes mine, std::byte* result) {
    endpoint_.for_each_piece(mine, [&](Bytes piece) {
      reduce_piece(root, operation, piece, result);
      if (result != nullptr) result += piece.size();
    });
  }
  [[gnu::always_inline]] void reduce_piece(int root, Operation operation, Bytes mine,
                                           std::byte* result) {
    transport().reduce(handle(), root, operation, mine, result);
    root == kEveryMember ? synchronized() : pace(mine.size());
  }
  void scan(Operation operation, Bytes mine, std::byte* result) {
    endpoint_.for_each_piece(mine, [&](Bytes piece) {
      transport().scan(handle(), operation, piece, result);
      result += piece.size();
      pace(piece.size());
    });
  }

  /// Follows a collective that some members can leave before the others have come, as the root of a
  /// broadcast can. Every so often they wait for each other, or one could fill another's memory.
  /// All members give the same `size`.
  void pace(std::size_t size) {
    cached_.lead += kMessageOverhead + std::min(size, kLongestCharged);
    if (cached_.lead >= kMaxLead) [[unlikely]] {
      catch_up();
    }
  }
  /// Follows a collective that nobody can leave before all have come.
  void synchronized() { cached_.lead = 0; }

  /// Waits for all. It is a reduction and not a barrier, so that a profile's barriers are the
  /// program's own.
  [[gnu::noinline]] void catch_up() {
    std::byte token{};
    transport().reduce(handle(), kEveryMember, {NumberKind::U8, Operation::Operator::Max},
                       bytes_of(token), &token);
    synchronized();
  }

  /// A member may start its next `exchange` while another has yet to see this one end. It cannot
  /// get two ahead, so two tags keep their parcels apart.
  Tag next_parcel_tag() {
    cached_.is_odd_exchange = !cached_.is_odd_exchange;
    return cached_.is_odd_exchange ? Tag::OddParcel : Tag::EvenParcel;
  }

 private:
  static constexpr std::size_t kMessageOverhead = 512;
  /// MPI libraries do not send a much longer message before its receiver is ready.
  static constexpr std::size_t kLongestCharged = std::size_t{16} << 10U;
  static constexpr std::size_t kMaxLead = std::size_t{1} << 20U;

  [[gnu::always_inline]] static CachedCommunicator& acquire(Endpoint& endpoint, Group& group) {
    endpoint.group_.store(&group, std::memory_order_relaxed);
    return endpoint.communicators_.acquire(group);
  }

  Endpoint& endpoint_;
  CachedCommunicator& cached_;
};

}  // namespace lqc::runtime
