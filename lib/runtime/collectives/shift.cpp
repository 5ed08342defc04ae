#include <algorithm>

#include "runtime/collectives/collective.hpp"

namespace lqc::runtime {

local::Value shift(Workspace& work, Parties& parties) {
  const Group& members = parties.members;
  const std::int64_t size = members.size();
  const std::int64_t distance = std::clamp(work.operands[1].as_int(), -size, size);
  if (distance == 0) return std::move(work.operands[0]);
  const auto neighbour = [&](std::int64_t offset) {
    const std::int64_t position = members.position() + offset;
    return position >= 0 && position < size ? members.member(static_cast<int>(position)) : kNoRank;
  };
  const Rank from = neighbour(-distance);
  local::Value result;
  work.channel.exchange(neighbour(distance), work.operands[0], from, result);
  return std::move(from == kNoRank ? work.operands[2] : result);
}

}  // namespace lqc::runtime
