#pragma once

// The records of all ranks added up, and the forms in which they are shown.

#include <set>
#include <string>
#include <vector>

#include "observe/report.hpp"

namespace lqc::observe {

/// One source line, over the ranks that ran it.
struct Row {
  Line line;
  Figures sum;
  Rank ranks = 0;
  Rank slowest = 0;  ///< The rank that computed longest.
  Nanoseconds most_computing = 0;

  Nanoseconds mean_computing() const { return sum.computing / ranks; }
  /// The longest computing over the mean. 1 is even.
  double imbalance() const;
};

struct Profile {
  /// It keeps `run`.
  explicit Profile(const Run& run);

  /// `job.chor:12`
  std::string place(Line line) const;
  std::string source(Line line) const;

  const Run& run;
  std::vector<Row> rows;           ///< The one with the most time first.
  std::vector<LineCopies> copies;  ///< The line with the most bytes first.
  std::vector<Figures> by_rank;
  Figures total;
  Rank active_ranks = 0;
  Nanoseconds begin = 0;
  Nanoseconds elapsed = 0;
  double compile_seconds = 0;  ///< The longest of any process.
  std::uint64_t dropped_events = 0;
  std::set<std::string> interpreted;
};

/// What to try, a sentence or two each. It is empty if the figures point to nothing.
std::vector<std::string> advise(const Profile& profile);

std::string stats_table(const Profile& profile);
std::string stats_json(const Profile& profile);
/// In Chrome's Trace Event Format.
std::string trace_json(const Profile& profile);

}  // namespace lqc::observe
