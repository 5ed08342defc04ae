#include "reference/order.hpp"

#include <span>
#include <utility>

#include "reference/team_farm.hpp"

namespace lqc::reference {
namespace {

namespace term = core::term;
using core::RankSet;
using Steps = std::vector<Step>;

/// The rule by which a later operand of `node` steps before an earlier one.
Rule operand_rule(const Node& node) {
  return node.as<term::Call>() != nullptr ? Rule::AppI : Rule::PairI;
}

/// The rule by which the rest of a block or loop steps before its first statement.
Rule body_rule(const Node& node) {
  const term::Statement* statement = node.statement();
  if (statement == nullptr) return Rule::LetI;
  if (std::holds_alternative<term::Pick>(statement->node)) return Rule::TyLetI;
  return std::holds_alternative<term::Select>(statement->node) ? Rule::SyncI : Rule::LetI;
}

/// Every out-of-order rule has a premise `... ∩ rloc(R) = ∅`. The search carries the union of their
/// left sides downwards as `blocked`, and returns cloc upwards.
class Search {
 public:
  Search(int horizon, World& world, TermLocations& locations)
      : remaining_(horizon), world_(world), locations_(locations) {}

  /// Adds the steps of `node` that involve none of `blocked`, and gives cloc(node).
  RankSet visit(Node& node, const RankSet& blocked, Steps& steps) {
    if (node.value) return node.value->locations;
    if (remaining_-- <= 0 || blocked.includes(world_.program().everyone)) return anyone();
    while (settle(node, world_, reach_)) {
    }
    if (node.value) return node.value->locations;

    const RankSet in_operands = visit_operands(node, blocked, steps);
    if (settle(node, world_, reach_)) return visit(node, blocked, steps);
    if (!node.is_iteration && node.hole() == nullptr) offer(node, blocked, steps);

    RankSet before = in_operands | own_locations(node);
    if (node.bodies.empty()) return before;
    if (node.as<term::If>() != nullptr) {
      return before | visit_branches(node, blocked | before, steps);
    }
    // C-LetI, C-TyLetI and C-SyncI
    return before | visit_by(body_rule(node), node.bodies.front(), blocked | before, steps);
  }

 private:
  static RankSet anyone() { return RankSet::range(0); }

  /// Necessary disjointness: a variable that is still free may be any location.
  RankSet own_locations(const Node& node) {
    if (node.is_iteration) return {};
    // No rule looks into arms or the body of a loop, so they count as they were written.
    const bool has_hidden_parts =
        node.as<term::Match>() != nullptr || node.as<term::While>() != nullptr ||
        node.as<term::For>() != nullptr || node.as<term::ForLoc>() != nullptr ||
        (node.as<term::OnTeams>() != nullptr && node.position == 0);
    return node.scope
        ->resolve(has_hidden_parts ? locations_.cloc(*node.term)
                                   : rloc(*node.term, node.position, world_.program()))
        .value_or(anyone());
  }

  void offer(Node& node, const RankSet& blocked, Steps& steps) {
    std::optional<Redex> redex = redex_of(node, world_);
    if (redex && (redex->locations & blocked).empty()) steps.push_back({*redex, {&node}});
  }

  RankSet visit_by(Rule rule, Node& node, const RankSet& blocked, Steps& steps) {
    const std::size_t first = steps.size();
    RankSet cloc = visit(node, blocked, steps);
    for (std::size_t i = first; i < steps.size(); ++i) {
      steps[i].reordered_by.set(static_cast<std::size_t>(rule));
    }
    return cloc;
  }

  /// C-Ctx up to the first operand that is not a value, then C-AppI or C-PairI.
  RankSet visit_operands(Node& node, const RankSet& blocked, Steps& steps) {
    RankSet cloc;
    bool is_in_order = true;
    // Teams that have begun have no more use for the value that made them, which all of them hold.
    const bool has_teams = node.as<term::OnTeams>() != nullptr && node.position > 0;
    const bool has_calls = is_team_farm(node) && node.position > 0;
    const std::size_t first = has_calls ? kFirstCallOfFarm : static_cast<std::size_t>(has_teams);
    for (Node& operand : std::span(node.operands).subspan(first)) {
      cloc = cloc | (is_in_order ? visit(operand, blocked, steps)
                                 : visit_by(operand_rule(node), operand, blocked | cloc, steps));
      is_in_order = is_in_order && operand.value;
    }
    return cloc;
  }

  /// C-IfI: a step that both branches can take.
  RankSet visit_branches(Node& node, const RankSet& blocked, Steps& steps) {
    Steps in_then;
    Steps in_else;
    const Reach outer = std::exchange(reach_, Reach::Doubtful);
    const RankSet cloc = visit_by(Rule::IfI, node.bodies.front(), blocked, in_then);
    const RankSet other_cloc = visit(node.bodies.back(), blocked, in_else);
    reach_ = outer;
    for (Step& step : in_then) {
      for (const Step& other : in_else) {
        if (!is_same_step(step, other)) continue;
        step.sites.insert(step.sites.end(), other.sites.begin(), other.sites.end());
        step.reordered_by |= other.reordered_by;
        steps.push_back(std::move(step));
        break;
      }
    }
    return cloc | other_cloc;
  }

  bool is_same_step(const Step& a, const Step& b) {
    return a.redex.rule == b.redex.rule && a.redex.locations == b.redex.locations &&
           is_same_redex(a.redex.rule, *a.sites.front(), *b.sites.front(), world_);
  }

  int remaining_;
  Reach reach_ = Reach::Certain;
  World& world_;
  TermLocations& locations_;
};

}  // namespace

std::vector<Step> enabled_steps(Node& node, int horizon, World& world, TermLocations& locations) {
  Steps steps;
  Search(horizon, world, locations).visit(node, {}, steps);
  return steps;
}

}  // namespace lqc::reference
