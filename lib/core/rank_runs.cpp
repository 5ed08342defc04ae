#include "core/rank_runs.hpp"

#include <algorithm>

namespace lqc::core {

Rank RankRun::members_below(Rank rank) const {
  if (rank <= begin) return 0;
  if (rank >= end()) return size();
  if (count == 1) return rank - begin;
  return (rank - begin) / stride * length + std::min((rank - begin) % stride, length);
}

Rank RankRun::position_of(Rank rank) const {
  if (rank < begin || rank >= end()) return -1;
  return count == 1 || (rank - begin) % stride < length ? members_below(rank) : -1;
}

std::int64_t RankRuns::member_count() const {
  std::int64_t count = 0;
  for (const RankRun& run : runs_) count += run.size();
  return count;
}

const RankRun* RankRuns::run_from(Rank rank) const {
  const auto found = std::partition_point(runs_.begin(), runs_.end(),
                                          [&](const RankRun& run) { return run.end() <= rank; });
  return found == runs_.end() ? nullptr : &*found;
}

bool RankRuns::contains(Rank rank) const {
  const RankRun* run = run_from(rank);
  return run != nullptr && run->position_of(rank) >= 0;
}

std::optional<std::int64_t> RankRuns::position_of(Rank rank) const {
  std::int64_t before = 0;
  for (const RankRun& run : runs_) {
    if (const Rank position = run.position_of(rank); position >= 0) return before + position;
    before += run.size();
  }
  return std::nullopt;
}

std::optional<Rank> RankRuns::member_at(std::int64_t position) const {
  if (position < 0) return std::nullopt;
  for (const RankRun& run : runs_) {
    if (position < run.size()) return run.member(static_cast<Rank>(position));
    position -= run.size();
  }
  return std::nullopt;
}

std::optional<Rank> RankRuns::member_from(Rank rank) const {
  const RankRun* run = run_from(rank);
  if (run == nullptr) return std::nullopt;
  return run->member(run->members_below(rank));
}

}  // namespace lqc::core
