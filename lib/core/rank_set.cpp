#include "core/rank_set.hpp"

#include <algorithm>
#include <utility>

namespace lqc::core {

/// Each run takes all the intervals that it can, so a set has only one form.
class RankSet::Builder {
 public:
  /// In the order of their beginnings. They may overlap.
  void add(Interval next) {
    if (last_ && next.begin <= last_->end) {
      last_->end = std::max(last_->end, next.end);
      return;
    }
    settle();
    last_ = next;
  }

  RankSet finish() && {
    settle();
    return std::move(set_);
  }

 private:
  void settle() {
    if (!last_) return;
    const Rank length = last_->end - last_->begin;
    if (RankRun* run = set_.empty() ? nullptr : &set_.runs_.back();
        run != nullptr && run->length == length) {
      const Rank stride = last_->begin - run->interval(run->count - 1).begin;
      if (run->count == 1 || stride == run->stride) {
        run->stride = stride;
        ++run->count;
        return;
      }
    }
    set_.runs_.push_back({last_->begin, length});
  }

  RankSet set_;
  std::optional<Interval> last_;  ///< It may still grow.
};

RankSet RankSet::range(Rank begin, Rank end) {
  RankSet set;
  if (begin < end) set.runs_.push_back({begin, end - begin});
  return set;
}

RankSet RankSet::covering(std::vector<Interval> intervals) {
  std::sort(intervals.begin(), intervals.end());
  Builder builder;
  for (const Interval interval : intervals) builder.add(interval);
  return std::move(builder).finish();
}

std::optional<Rank> RankSet::single() const {
  if (size() != 1) return std::nullopt;
  return runs_.front().begin;
}

bool RankSet::includes(const RankSet& other) const {
  const RankRuns parts = other.intervals();
  return std::all_of(parts.begin(), parts.end(), [&](Interval part) {
    const RankRun* run = intervals().run_from(part.begin);
    return run != nullptr &&
           run->members_below(part.end) - run->members_below(part.begin) == part.end - part.begin;
  });
}

RankSet RankSet::complement() const {
  Builder gaps;
  Rank from = 0;
  for (const Interval interval : intervals()) {
    if (from < interval.begin) gaps.add({from, interval.begin});
    from = interval.end;
  }
  if (from < kOpenEnd) gaps.add({from, kOpenEnd});
  return std::move(gaps).finish();
}

RankSet operator|(const RankSet& a, const RankSet& b) {
  if (a.empty() || b.empty()) return a.empty() ? b : a;
  RankSet::Builder both;
  auto in_b = b.intervals().begin();
  const auto end_of_b = b.intervals().end();
  for (const RankInterval interval : a.intervals()) {
    for (; in_b != end_of_b && *in_b < interval; ++in_b) both.add(*in_b);
    both.add(interval);
  }
  for (; in_b != end_of_b; ++in_b) both.add(*in_b);
  return std::move(both).finish();
}

RankSet operator&(const RankSet& a, const RankSet& b) {
  return a - b.complement();
}

RankSet operator-(const RankSet& a, const RankSet& b) {
  return (a.complement() | b).complement();
}

std::strong_ordering operator<=>(const RankSet& a, const RankSet& b) {
  if (a == b) return std::strong_ordering::equal;
  const RankRuns left = a.intervals();
  const RankRuns right = b.intervals();
  return std::lexicographical_compare_three_way(left.begin(), left.end(), right.begin(),
                                                right.end());
}

}  // namespace lqc::core
