#include "runtime/communicator_cache.hpp"

#include <algorithm>

namespace lqc::runtime {

CommunicatorCache::CommunicatorCache(Transport& transport, std::size_t capacity)
    : transport_(transport), capacity_(capacity) {
  const core::RankSet all = core::RankSet::range(0, transport.size());
  by_ranks_[all] = std::make_shared<CachedCommunicator>(CachedCommunicator{all, transport.whole()});
}

CommunicatorCache::~CommunicatorCache() {
  for (const auto& cached : open_) close(*cached);
}

std::shared_ptr<CachedCommunicator> CommunicatorCache::find_or_open(const core::RankSet& ranks) {
  if (const auto found = by_ranks_.find(ranks); found != by_ranks_.end()) return found->second;
  auto opened =
      std::make_shared<CachedCommunicator>(CachedCommunicator{ranks, transport_.open(ranks)});
  opened->place = vote(opened->handle);
  opened->last_sweep = clock_;
  if (opened->place == capacity_) {
    opened->tenure = Tenure::OneUse;
    return opened;
  }
  if (opened->place >= capacity_ / 2) {
    opened->tenure = Tenure::Evictable;
    ++evictable_;
  }
  by_ranks_.emplace(ranks, opened);
  open_.push_back(opened);
  return opened;
}

std::size_t CommunicatorCache::vote(Communicator communicator) {
  // The one past the end is always free.
  std::vector<std::byte> taken(capacity_ + 1);
  for (const auto& cached : open_) taken[cached->place] = std::byte{1};
  transport_.reduce(communicator, kEveryMember, {NumberKind::U8, Operation::Operator::Max}, taken,
                    taken.data());
  return static_cast<std::size_t>(std::ranges::find(taken, std::byte{0}) - taken.begin());
}

void CommunicatorCache::sweep(CachedCommunicator& larger) {
  const std::uint64_t since = larger.last_sweep;
  larger.last_sweep = clock_;
  if (evictable_ == 0) return;
  for (const auto& cached : open_) {
    if (cached->tenure == Tenure::Evictable && cached->last_use < since &&
        larger.ranks.includes(cached->ranks)) {
      close(*cached);
      by_ranks_.erase(cached->ranks);
      --evictable_;
    }
  }
  std::erase_if(open_, [](const auto& cached) { return cached->tenure == Tenure::Closed; });
}

void CommunicatorCache::close(CachedCommunicator& cached) noexcept {
  transport_.close(cached.handle);
  cached.tenure = Tenure::Closed;
}

}  // namespace lqc::runtime
