#include "runtime/collectives/collective.hpp"
#include "runtime/collectives/neighbours.hpp"

namespace lqc::runtime {

local::Value rotate(Workspace& work, Parties& parties) {
  const auto peers = neighbours_at(work.operands[1].as_int(), parties.members, true);
  if (!peers) return std::move(work.operands[0]);
  local::Value result;
  work.channel.exchange(peers->to, work.operands[0], peers->from, result);
  return result;
}

}  // namespace lqc::runtime
