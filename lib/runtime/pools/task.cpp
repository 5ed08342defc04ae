#include "runtime/pools/task.hpp"

#include <fmt/format.h>

#include "runtime/pools/pools.hpp"

namespace lqc::runtime {

void fail_in_task(const local::RunError& error, const RunningTask& task) {
  constexpr std::size_t kLongestShown = 80;
  std::string shown = task.value == nullptr ? "" : local::to_quoted_string(*task.value);
  shown = shown.empty() || shown.size() > kLongestShown ? "" : ", which is " + shown;
  const std::string which = task.index < 0 ? "a task" : fmt::format("task {}", task.index);
  throw error.with_remark(fmt::format("in {} of the {}{}", which, spelling(task.pool), shown));
}

local::Value run_task(Workspace& work, core::CollectiveOp pool, local::Value task,
                      std::int64_t index) {
  const bool keep = pool != core::CollectiveOp::Farm || is_cheap_to_keep(task);
  const RunningTask running{pool, index, keep ? &task : nullptr};
  const ShownTask shown(work, &running);
  const local::Argument argument{&task, !keep};
  try {
    return work.machine.call(work.operands[1], {&argument, 1});
  } catch (const local::RunError& error) {
    fail_in_task(error, running);
  }
}

std::string gather_text(Endpoint& endpoint, Group& group, Rank root, std::string_view own) {
  if (group.size() == 1) return std::string(own);
  const std::size_t size = own.size() * static_cast<std::size_t>(group.size());
  std::string gathered(root == endpoint.rank() ? size : 0, ' ');
  Lease lease(endpoint, group);
  lease.transport().gather(lease.handle(), group.position_of(root), std::as_bytes(std::span(own)),
                           reinterpret_cast<std::byte*>(gathered.data()), nullptr);
  lease.pace(size);
  return gathered;
}

void ship_function(Workspace& work, Parties& parties, const local::Shape* function) {
  if (parties.root == work.machine.rank()) {
    return work.channel.broadcast(parties.all, work.operands[1]);
  }
  work.channel.receive_broadcast(parties.all, parties.root, function, work.operands[1]);
}

}  // namespace lqc::runtime
