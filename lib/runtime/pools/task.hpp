#pragma once

#include <string>

#include "runtime/collectives/collective.hpp"

namespace lqc::runtime {

/// A rank that works looks at its mail this often, in nanoseconds, or after each longer task.
inline constexpr std::int64_t kMailInterval = 100'000;

/// Shows a task to Interpreter::activity while it lives, and then the one before.
class ShownTask {
 public:
  ShownTask(Workspace& work, const RunningTask* task)
      : shown_(work.task), before_(shown_.load(std::memory_order_relaxed)) {
    shown_.store(task, std::memory_order_release);
  }
  ShownTask(const ShownTask&) = delete;
  ShownTask& operator=(const ShownTask&) = delete;
  ~ShownTask() { shown_.store(before_, std::memory_order_release); }

 private:
  std::atomic<const RunningTask*>& shown_;
  const RunningTask* before_;
};

/// An MPI_Gather of texts of one length. The root gets them joined, and the others nothing.
std::string gather_text(Endpoint& endpoint, Group& group, Rank root, std::string_view own);

/// To keep an array for a message makes the function copy it before writing to it. That is worth it
/// only where a task has no position to be known by.
inline bool is_cheap_to_keep(const local::Value& task) {
  return task.shape()->is_plain || task.shape()->is(local::ShapeKind::String);
}

[[noreturn]] void fail_in_task(const local::RunError& error, const RunningTask& task);

/// Calls the second operand. A failure names the task, by `index` too unless that is negative.
local::Value run_task(Workspace& work, core::CollectiveOp pool, local::Value task,
                      std::int64_t index);

}  // namespace lqc::runtime
