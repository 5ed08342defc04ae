#pragma once

// `farm(tasks, crews, solve)` is a loop. In each round the teams take the next tasks, in the order
// of their keys, and each runs `solve<Team>(task)`.

#include <cstddef>

#include "reference/world.hpp"

namespace lqc::reference {

/// Such a node has its three operands, then the results so far, then the calls of this round.
inline constexpr std::size_t kFirstCallOfFarm = 4;

bool is_team_farm(const Node& node);

/// C-Deal: takes the results of a round and begins the next, or else ends the farm. The calls step
/// as the parts of a tuple do. `position` counts the tasks that have been dealt.
void deal_round(Node& node, const World& world);

}  // namespace lqc::reference
