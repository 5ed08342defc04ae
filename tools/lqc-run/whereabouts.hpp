#pragma once

// What a rank says from inside a signal handler. Nothing here allocates.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>
#include <utility>

#include "api/job.hpp"
#include "local/values/walk.hpp"

namespace lqc::cli {

/// Text for standard error, which is cut short if it does not fit.
class Report {
 public:
  template <class... Arguments>
  void add(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    const std::size_t room = text_.size() - 1 - size_;
    size_ += std::min(room, fmt::format_to_n(text_.data() + size_, room, format,
                                             std::forward<Arguments>(arguments)...)
                                .size);
  }

  /// `job.chor:12:5: note: rank 3 (Pool): `. Without a job, or outside it, there is no place.
  void add_heading(std::string_view severity, int rank, const api::Job* job,
                   const runtime::Activity& activity);
  /// `waiting for rank 0 (Root)`, `running local code`
  void add_activity(const api::Job& job, const runtime::Activity& activity);
  /// ` (in task 7 of the farm, which is (0.5, 2))`
  void add_task(const runtime::RunningTask& task, bool with_value);
  /// A line for each frame of other people's code between the signal and lqc.
  void add_foreign_frames();

  /// Ends the last line, and writes all of it at once.
  void print();

 private:
  void add_rank(int rank, const api::Job* job);
  void add_ranks(const core::RankSet& ranks);
  /// In brief: what lies past `end` in the text is left out.
  void add_value(const local::View& value, std::size_t end);

  /// A pipe keeps a write of this size whole.
  std::array<char, 4096> text_{};
  std::size_t size_ = 0;
};

bool is_waiting(const runtime::Activity& activity);

}  // namespace lqc::cli
