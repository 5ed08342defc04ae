#include "runtime/group.hpp"

#include <algorithm>
#include <utility>

namespace lqc::runtime {

Group::Group(core::RankSet ranks, Rank self) : ranks_(std::move(ranks)) {
  for (const core::RankRun& run : ranks_.intervals().runs()) {
    first_positions_.push_back(size_);
    size_ += run.size();
  }
  position_ = position_of(self);
}

int Group::search(Rank rank) const {
  const core::RankRuns set = ranks_.intervals();
  const core::RankRun* run = set.run_from(rank);
  const int within = run == nullptr ? -1 : run->position_of(rank);
  if (within < 0) return -1;
  return first_positions_[static_cast<std::size_t>(run - set.runs().data())] + within;
}

Rank Group::member(int position) const {
  const auto after = std::upper_bound(first_positions_.begin(), first_positions_.end(), position);
  const auto index = static_cast<std::size_t>(after - first_positions_.begin()) - 1;
  return ranks_.intervals().runs()[index].member(position - first_positions_[index]);
}

}  // namespace lqc::runtime
