#pragma once

#include <memory>
#include <vector>

#include "core/rank_set.hpp"

namespace lqc::runtime {

using core::Rank;

struct CachedCommunicator;

/// A set of ranks as one rank sees it. Its size in memory goes with its runs, not its members.
class Group {
 public:
  /// `ranks` has no open end.
  Group(core::RankSet ranks, Rank self);

  const core::RankSet& ranks() const { return ranks_; }
  int size() const { return size_; }
  bool has_self() const { return position_ >= 0; }
  /// This rank's, in rank order. Negative if it is no member.
  int position() const { return position_; }
  int position_of(Rank rank) const {
    const auto runs = ranks_.intervals().runs();
    if (runs.size() != 1 || runs[0].count != 1) return search(rank);
    return rank >= runs[0].begin && rank - runs[0].begin < size_ ? rank - runs[0].begin : -1;
  }
  Rank member(int position) const;

  /// The communicator that it last used, which spares a search of the cache.
  std::shared_ptr<CachedCommunicator> communicator;

 private:
  int search(Rank rank) const;

  core::RankSet ranks_;
  std::vector<int> first_positions_;  ///< Of each run.
  int size_ = 0;
  int position_ = -1;
};

}  // namespace lqc::runtime
