#include "optimise/assumptions.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "network/registers.hpp"

namespace lqc::optimise {

/// Looks for outcomes of the tests under which all the facts hold.
class Assumptions::Search {
 public:
  explicit Search(std::vector<Fact> facts) : facts_(std::move(facts)) {}

  /// Also true if it gives up, since the search is exponential at worst.
  bool is_possible() { return goes_on(0, 0); }

 private:
  static constexpr int kMostTests = 4096;

  bool goes_on(std::size_t fact, std::int32_t at) {
    if (fact == facts_.size() || ++tests_ > kMostTests) return true;
    if (at < 0) {
      return (at == network::Condition::kTrue) == facts_[fact].outcome && goes_on(fact + 1, 0);
    }
    const network::Condition::Node& test =
        facts_[fact].condition->nodes[static_cast<std::size_t>(at)];
    const auto [entry, is_new] = outcomes_.try_emplace(test.reg, true);
    if (!is_new) return goes_on(fact, entry->second ? test.if_true : test.if_false);
    if (goes_on(fact, test.if_true)) return true;
    entry->second = false;
    if (goes_on(fact, test.if_false)) return true;
    outcomes_.erase(entry);
    return false;
  }

  std::vector<Fact> facts_;
  std::map<network::Register, bool> outcomes_;
  int tests_ = 0;
};

void Assumptions::enter(const network::Condition& condition, bool outcome) {
  facts_.emplace_back(Fact{&condition, outcome});
}

void Assumptions::leave() {
  facts_.pop_back();
}

void Assumptions::forget(const network::Statement& statement) {
  if (facts_.empty()) return;
  const auto change = [&](network::Register reg) {
    for (std::optional<Fact>& fact : facts_) {
      if (fact &&
          std::ranges::count(fact->condition->nodes, reg, &network::Condition::Node::reg) > 0) {
        fact.reset();
      }
    }
  };
  if (const auto written = network::written_by(statement)) change(*written);
  network::for_each_read(statement, [&](network::Register reg, network::Reading reading) {
    if (reading == network::Reading::Empties) change(reg);
  });
  const auto forget_all = [&](const network::Block& block) {
    for (const network::Statement& inner : block) forget(inner);
  };
  if (const auto* loop = std::get_if<network::Loop>(&statement.node)) forget_all(loop->body);
  if (const auto* branch = std::get_if<network::Branch>(&statement.node)) {
    forget_all(branch->then_block);
    forget_all(branch->else_block);
  }
}

/// Those that share a register with it, directly or through one another.
std::vector<Assumptions::Fact> Assumptions::facts_bearing_on(
    const network::Condition& condition) const {
  std::set<network::Register> tested;
  for (const auto& test : condition.nodes) tested.insert(test.reg);
  const auto is_shared = [&](const auto& test) { return tested.contains(test.reg); };
  std::vector<std::optional<Fact>> rest = facts_;
  std::vector<Fact> found;
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    for (std::optional<Fact>& fact : rest) {
      if (!fact || std::ranges::none_of(fact->condition->nodes, is_shared)) continue;
      for (const auto& test : fact->condition->nodes) tested.insert(test.reg);
      found.push_back(*fact);
      fact.reset();
      has_grown = true;
    }
  }
  return found;
}

std::optional<bool> Assumptions::decide(const network::Condition& condition) const {
  std::vector<Fact> facts = facts_bearing_on(condition);
  if (facts.empty()) return std::nullopt;
  facts.insert(facts.begin(), {&condition, true});
  if (!Search(facts).is_possible()) return false;
  facts.front().outcome = false;
  return Search(facts).is_possible() ? std::nullopt : std::optional(true);
}

}  // namespace lqc::optimise
