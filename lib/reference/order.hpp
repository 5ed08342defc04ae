#pragma once

// C-Ctx and the out-of-order rules: which steps a choreography can take.

#include <bitset>
#include <vector>

#include "reference/locations.hpp"
#include "reference/rules.hpp"

namespace lqc::reference {

struct Step {
  Redex redex;
  std::vector<Node*> sites;  ///< One for each branch that takes it.
  /// The out-of-order rules in its derivation, by Rule.
  std::bitset<kRuleNames.size()> reordered_by;
};

/// The steps of `node`. So that a step costs the same in a program of any length, it looks at no
/// more than `horizon` subterms that are not values, from left to right.
std::vector<Step> enabled_steps(Node& node, int horizon, World& world, TermLocations& locations);

}  // namespace lqc::reference
