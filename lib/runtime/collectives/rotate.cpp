#include "runtime/collectives/collective.hpp"

namespace lqc::runtime {

local::Value rotate(Workspace& work, Parties& parties) {
  const Group& members = parties.members;
  const std::int64_t size = members.size();
  const std::int64_t distance = work.operands[1].as_int() % size;
  if (distance == 0) return std::move(work.operands[0]);
  const auto neighbour = [&](std::int64_t offset) {
    return members.member(static_cast<int>((members.position() + offset + size) % size));
  };
  local::Value result;
  work.channel.exchange(neighbour(distance), work.operands[0], neighbour(-distance), result);
  return result;
}

}  // namespace lqc::runtime
