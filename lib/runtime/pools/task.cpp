#include "runtime/pools/task.hpp"

#include <fmt/format.h>

#include "runtime/pools/pools.hpp"

namespace lqc::runtime {
namespace {

[[noreturn]] void fail_in_task(const local::RunError& error, const RunningTask& task) {
  constexpr std::size_t kLongestShown = 80;
  std::string shown = task.value == nullptr ? "" : local::to_quoted_string(*task.value);
  shown = shown.empty() || shown.size() > kLongestShown ? "" : ", which is " + shown;
  const std::string which = task.index < 0 ? "a task" : fmt::format("task {}", task.index);
  local::RunError named(
      fmt::format("{} (in {} of the {}{})", error.what(), which, spelling(task.pool), shown));
  named.span = error.span;
  named.calls = error.calls;
  named.has_more_calls = error.has_more_calls;
  throw local::RunError(std::move(named));
}

}  // namespace

local::Value run_task(Workspace& work, core::CollectiveOp pool, local::Value task,
                      std::int64_t index) {
  // To keep an array for the message makes the function copy it before writing to it. That is
  // worth it only where a task has no position to be known by.
  const bool keep = pool != core::CollectiveOp::Farm || task.shape()->is_plain ||
                    task.shape()->is(local::ShapeKind::String);
  const RunningTask running{pool, index, keep ? &task : nullptr};
  const ShownTask shown(work, &running);
  const local::Argument argument{&task, !keep};
  try {
    return work.machine.call(work.operands[1], {&argument, 1});
  } catch (const local::RunError& error) {
    fail_in_task(error, running);
  }
}

void ship_function(Workspace& work, Parties& parties, const local::Shape* function) {
  if (parties.root == work.machine.rank()) {
    return work.channel.broadcast(parties.all, work.operands[1]);
  }
  work.channel.receive_broadcast(parties.all, parties.root, function, work.operands[1]);
}

}  // namespace lqc::runtime
