#pragma once

// How sets of ranks are stored. A set is a list of intervals that do not touch, and intervals of
// one length at even distances are kept as one run. So a row, a column or a plane of a grid takes
// the same room in a job of any size.

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <span>

namespace lqc::core {

using Rank = std::int32_t;

struct RankInterval {
  Rank begin = 0;
  Rank end = 0;  ///< Left out.
  friend auto operator<=>(const RankInterval&, const RankInterval&) = default;
};

struct RankRun {
  Rank begin = 0;
  Rank length = 0;  ///< Of each interval.
  Rank count = 1;   ///< Of intervals.
  Rank stride = 0;  ///< From the start of one to the start of the next. 0 if there is only one.

  RankInterval interval(Rank index) const {
    return {begin + index * stride, begin + index * stride + length};
  }
  Rank end() const { return interval(count - 1).end; }
  Rank size() const { return length * count; }
  Rank member(Rank position) const {
    return count == 1 ? begin + position : begin + position / length * stride + position % length;
  }
  /// How many members are less than `rank`.
  Rank members_below(Rank rank) const;
  /// Negative if it is no member.
  Rank position_of(Rank rank) const;

  friend bool operator==(const RankRun&, const RankRun&) = default;
};

/// A view of a set's runs. As a range, it gives the intervals in order.
class RankRuns {
 public:
  class Iterator {
   public:
    // NOLINTBEGIN(readability-identifier-naming): the standard library asks for these names.
    using iterator_category = std::input_iterator_tag;
    using value_type = RankInterval;
    using difference_type = std::ptrdiff_t;
    using pointer = void;
    using reference = RankInterval;
    // NOLINTEND(readability-identifier-naming)

    Iterator() = default;
    explicit Iterator(const RankRun* run) : run_(run) {}

    RankInterval operator*() const { return run_->interval(index_); }
    Iterator& operator++() {
      if (++index_ == run_->count) *this = Iterator(run_ + 1);
      return *this;
    }
    Iterator operator++(int) {
      const Iterator before = *this;
      ++*this;
      return before;
    }
    friend bool operator==(const Iterator&, const Iterator&) = default;

   private:
    const RankRun* run_ = nullptr;
    Rank index_ = 0;
  };

  explicit RankRuns(std::span<const RankRun> runs) : runs_(runs) {}

  Iterator begin() const { return Iterator(runs_.data()); }
  Iterator end() const { return Iterator(runs_.data() + runs_.size()); }
  bool empty() const { return runs_.empty(); }
  RankInterval front() const { return runs_.front().interval(0); }
  RankInterval back() const { return runs_.back().interval(runs_.back().count - 1); }

  // These take a step for each run at most, whatever the number of members.

  std::span<const RankRun> runs() const { return runs_; }
  std::int64_t member_count() const;
  bool contains(Rank rank) const;
  std::optional<std::int64_t> position_of(Rank rank) const;
  std::optional<Rank> member_at(std::int64_t position) const;
  /// The least member that is not less than `rank`.
  std::optional<Rank> member_from(Rank rank) const;
  /// The first that ends after `rank`. Null if none does.
  const RankRun* run_from(Rank rank) const;

 private:
  std::span<const RankRun> runs_;
};

}  // namespace lqc::core
