#pragma once

// How a tool watches a rank. Without observers, steps and messages cost nothing more.

#include <atomic>
#include <cstdint>

#include "support/source.hpp"

namespace lqc::runtime {

class StepObserver {
 public:
  virtual ~StepObserver() = default;
  virtual void begin_step(Span span) = 0;
  /// The outermost call has returned.
  virtual void end_steps() = 0;
};

/// One rank's view of a farm that is running. Another thread may read it.
struct FarmCount {
  std::int32_t holder = 0;  ///< The rank that has the tasks.
  std::int64_t tasks = 0;   ///< 0 on any other rank.
  std::atomic<std::int64_t> done = 0;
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

/// Either may be null.
struct Observers {
  StepObserver* steps = nullptr;
  FarmObserver* farms = nullptr;
};

}  // namespace lqc::runtime
