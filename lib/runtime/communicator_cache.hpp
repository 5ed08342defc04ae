#pragma once

// The one invariant: a set's communicator is open on all of its members or on none. A rank that
// evicted one alone would wait for ever to make it again. So every decision here is taken by all
// the members, from facts that they share:
//
//   - They vote when they open it. It gets the lowest place that is free in all of their caches,
//     and the place decides how long it stays.
//   - One that may be evicted is closed by an operation on a larger set, if it has not been used
//     since that set last looked. Its members have all seen both sets used, in the same order.
//
// MPICH numbers communicators by the same rule as these places, and has only 2,048 numbers. A limit
// on each rank's count would not do: members with few communicators each can have no number left
// in common.

#include <cstdint>
#include <exception>
#include <map>
#include <memory>
#include <vector>

#include "runtime/group.hpp"
#include "runtime/transport.hpp"

namespace lqc::runtime {

struct CachedCommunicator {
  enum class Tenure : std::uint8_t {
    Permanent,  ///< Its place is in the lower half.
    Evictable,
    OneUse,  ///< No place was free.
    Closed,
  };

  core::RankSet ranks;
  Communicator handle{};
  Tenure tenure = Tenure::Permanent;
  std::size_t place = 0;
  std::uint64_t uses = 0;
  /// These two count this rank's uses of any communicator.
  std::uint64_t last_use = 0;
  std::uint64_t last_sweep = 0;
  /// How much one member may have sent that another has not yet received. See Lease::pace.
  std::size_t lead = 0;
  bool is_odd_exchange = false;  ///< See Lease::next_parcel_tag.
};

class CommunicatorCache {
 public:
  CommunicatorCache(Transport& transport, std::size_t capacity);
  CommunicatorCache(const CommunicatorCache&) = delete;
  CommunicatorCache& operator=(const CommunicatorCache&) = delete;
  ~CommunicatorCache();

  /// Collective over the group. It communicates only if it has to open the communicator.
  [[gnu::always_inline]] CachedCommunicator& acquire(Group& group) {
    if (!group.communicator || group.communicator->tenure == Tenure::Closed) [[unlikely]] {
      attach(group);
    }
    CachedCommunicator& cached = *group.communicator;
    cached.last_use = ++clock_;
    if (++cached.uses % kUsesBetweenSweeps == 0) [[unlikely]] {
      sweep(cached);
    }
    return cached;
  }

  void release(CachedCommunicator& cached) noexcept {
    // Closing may wait for the other members, which a rank that has failed must not.
    if (cached.tenure == Tenure::OneUse && std::uncaught_exceptions() == 0) [[unlikely]] {
      close(cached);
    }
  }

 private:
  using Tenure = CachedCommunicator::Tenure;
  static constexpr std::uint64_t kUsesBetweenSweeps = 128;

  [[gnu::noinline]] void attach(Group& group) { group.communicator = find_or_open(group.ranks()); }
  std::shared_ptr<CachedCommunicator> find_or_open(const core::RankSet& ranks);
  /// The lowest place that is free on every member, or the capacity if there is none.
  std::size_t vote(Communicator communicator);
  void sweep(CachedCommunicator& larger);
  void close(CachedCommunicator& cached) noexcept;

  Transport& transport_;
  std::size_t capacity_;
  std::uint64_t clock_ = 0;
  std::map<core::RankSet, std::shared_ptr<CachedCommunicator>> by_ranks_;
  /// Oldest first. Closing is collective, so every rank does it in this order.
  std::vector<std::shared_ptr<CachedCommunicator>> open_;
  std::size_t evictable_ = 0;
};

}  // namespace lqc::runtime
