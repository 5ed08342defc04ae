#include "runtime/group.hpp"

#include <algorithm>
#include <utility>

namespace lqc::runtime {

Group::Group(core::RankSet ranks, Rank self) : ranks_(std::move(ranks)) {
  for (const core::RankSet::Interval& interval : ranks_.intervals()) {
    first_positions_.push_back(size_);
    size_ += interval.end - interval.begin;
  }
  position_ = position_of(self);
}

int Group::search(Rank rank) const {
  const auto& intervals = ranks_.intervals();
  const auto found = std::partition_point(intervals.begin(), intervals.end(),
                                          [&](const auto& each) { return each.end <= rank; });
  if (found == intervals.end() || rank < found->begin) return -1;
  return first_positions_[static_cast<std::size_t>(found - intervals.begin())] + rank -
         found->begin;
}

Rank Group::member(int position) const {
  const auto after = std::upper_bound(first_positions_.begin(), first_positions_.end(), position);
  const auto index = static_cast<std::size_t>(after - first_positions_.begin()) - 1;
  return ranks_.intervals()[index].begin + position - first_positions_[index];
}

}  // namespace lqc::runtime
