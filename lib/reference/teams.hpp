#pragma once

// `on Row, r in rows { C }` is a conclave for each team, in the order of their keys.

#include <cstdint>
#include <vector>

#include "reference/world.hpp"

namespace lqc::reference {

struct Team {
  std::int64_t key = 0;
  core::RankSet members;
};

/// Of a `Teams<S>`, whose shares are its members' keys. The least key comes first.
std::vector<Team> teams_of(const Value& teams);

/// C-Teams: gives the node one more operand for each team, which is the body with that team put in.
/// They step as the parts of a tuple do: in order, or by C-PairI in any order, being disjoint.
void begin_teams(Node& node, const World& world);

/// The value of such a node once its operands are values. Null while its type has a free variable.
ValuePtr join_teams(const Node& node, const World& world);

}  // namespace lqc::reference
