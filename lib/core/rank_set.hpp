#pragma once

#include <compare>
#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "core/rank_runs.hpp"

namespace lqc::core {

/// A set of ranks. Its last interval may be open, as in `2..`. Equal sets have equal runs.
class RankSet {
 public:
  static constexpr Rank kOpenEnd = std::numeric_limits<Rank>::max();
  using Interval = RankInterval;

  RankSet() = default;
  /// They must be those of a RankSet.
  explicit RankSet(RankRuns runs) : runs_(runs.runs().begin(), runs.runs().end()) {}
  static RankSet of(Rank rank) { return range(rank, rank + 1); }
  static RankSet range(Rank begin, Rank end = kOpenEnd);
  /// The union of intervals that are not empty, in any order.
  static RankSet covering(std::vector<Interval> intervals);

  RankRuns intervals() const { return RankRuns(runs_); }
  bool empty() const { return runs_.empty(); }
  bool is_open() const { return !empty() && runs_.back().end() == kOpenEnd; }
  /// The number of members. An open interval counts up to kOpenEnd.
  std::int64_t size() const { return intervals().member_count(); }
  /// The member, if there is exactly one.
  std::optional<Rank> single() const;
  bool contains(Rank rank) const { return intervals().contains(rank); }
  bool includes(const RankSet& other) const;
  /// The members that a launch of `count` ranks has.
  RankSet below(Rank count) const { return *this & range(0, count); }

  friend RankSet operator|(const RankSet& a, const RankSet& b);
  friend RankSet operator&(const RankSet& a, const RankSet& b);
  friend RankSet operator-(const RankSet& a, const RankSet& b);
  friend bool operator==(const RankSet&, const RankSet&) = default;
  /// By their lists of intervals.
  friend std::strong_ordering operator<=>(const RankSet& a, const RankSet& b);

 private:
  class Builder;

  RankSet complement() const;

  std::vector<RankRun> runs_;
};

}  // namespace lqc::core
