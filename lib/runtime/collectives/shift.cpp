#include "runtime/collectives/collective.hpp"
#include "runtime/collectives/neighbours.hpp"

namespace lqc::runtime {

local::Value shift(Workspace& work, Parties& parties) {
  const auto peers = neighbours_at(work.operands[1].as_int(), parties.members, false);
  if (!peers) return std::move(work.operands[0]);
  local::Value result;
  work.channel.exchange(peers->to, work.operands[0], peers->from, result);
  return std::move(peers->from == kNoRank ? work.operands[2] : result);
}

}  // namespace lqc::runtime
