#pragma once

// How a tool watches a rank. Without observers, steps and messages cost nothing more.

#include <atomic>
#include <cstdint>

#include "core/collective.hpp"
#include "support/source.hpp"

namespace lqc::journal {
class Journal;
}  // namespace lqc::journal

namespace lqc::local {
class Value;
}  // namespace lqc::local

namespace lqc::runtime {

class StepObserver {
 public:
  virtual ~StepObserver() = default;
  virtual void begin_step(Span span) = 0;
  /// The outermost call has returned.
  virtual void end_steps() = 0;
};

/// One rank's view of a `farm` or a `steer` that is running. Another thread may read it.
struct FarmCount {
  std::int32_t holder = 0;  ///< The rank that has the tasks.
  core::CollectiveOp op = core::CollectiveOp::Farm;
  std::atomic<std::int64_t> tasks = 0;  ///< So far. 0 on any other rank.
  std::atomic<std::int64_t> done = 0;
  std::atomic<std::int64_t> reused = 0;  ///< Those of `done` that came from a journal.

  void add_done(std::int64_t count) { done.fetch_add(count, std::memory_order_relaxed); }
  void add_reused() {
    add_done(1);
    reused.fetch_add(1, std::memory_order_relaxed);
  }
};

/// The task of a pool that a rank is running.
struct RunningTask {
  core::CollectiveOp pool = core::CollectiveOp::Farm;
  std::int64_t index = 0;               ///< Negative in an `explore`.
  const local::Value* value = nullptr;  ///< Null if the function has been given it to keep.
};

class FarmObserver {
 public:
  virtual ~FarmObserver() = default;
  /// `farm` lives until `end_farm`, which also follows a failure.
  virtual void begin_farm(const FarmCount& farm) = 0;
  virtual void end_farm(const FarmCount& farm) noexcept = 0;
  /// The program is about to print a line.
  virtual void before_print() = 0;
};

/// Any may be null.
struct Observers {
  StepObserver* steps = nullptr;
  FarmObserver* farms = nullptr;
  journal::Journal* journal = nullptr;  ///< Every rank of a job has one, or none does.
};

}  // namespace lqc::runtime
