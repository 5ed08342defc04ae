#include "runtime/communicator_cache.hpp"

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
  opened->tenure = vote(opened->handle);
  opened->last_sweep = clock_;
  if (opened->tenure == Tenure::Evictable) ++evictable_;
  if (opened->tenure != Tenure::OneUse) {
    by_ranks_.emplace(ranks, opened);
    open_.push_back(opened);
  }
  return opened;
}

CommunicatorCache::Tenure CommunicatorCache::vote(Communicator communicator) {
  std::size_t fullest = open_.size();
  static_assert(sizeof fullest == sizeof(std::int64_t));
  transport_.reduce(communicator, kEveryMember, {NumberKind::Int, Operation::Operator::Max},
                    bytes_of(fullest), mutable_bytes_of(fullest).data());
  if (fullest < capacity_ / 2) return Tenure::Permanent;
  return fullest < capacity_ ? Tenure::Evictable : Tenure::OneUse;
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
