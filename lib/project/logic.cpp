#include "project/logic.hpp"

#include <algorithm>
#include <limits>
#include <unordered_set>

#include "support/limits.hpp"

namespace lqc::project {
namespace {

std::size_t mix(std::uint64_t a, std::uint64_t b, std::uint64_t c) {
  constexpr std::uint64_t kOdd = 0x9E3779B97F4A7C15U;
  return ((((a * kOdd + b) * kOdd) + c) * kOdd) >> 32U;
}

}  // namespace

Logic::Logic() : nodes_(2), buckets_(1024), recent_(1024) {}

void Logic::add_atom(Slot slot, std::uint32_t tier) {
  if (tiers_.size() <= slot.index) tiers_.resize(slot.index + 1);
  tiers_[slot.index] = tier;
}

std::uint32_t Logic::last_tier(Formula formula) const {
  std::uint32_t last = 0;
  for (const Slot atom : formula.atoms()) last = std::max(last, tiers_[atom.index]);
  return last;
}

void Logic::spend(std::size_t work) {
  work_ += work;
  if (work_ > kMaxProjectionWork + allowance_) throw TooComplex();
}

std::uint64_t Logic::order(std::uint32_t node) const {
  if (node < 2) return std::numeric_limits<std::uint64_t>::max();
  return position(nodes_[node].atom);
}

std::uint32_t& Logic::bucket(const Node& wanted) {
  for (std::size_t i = mix(wanted.atom.index, wanted.if_true, wanted.if_false);; ++i) {
    std::uint32_t& entry = buckets_[i & (buckets_.size() - 1)];
    const Node& found = nodes_[entry];
    if (entry == 0 || (found.atom == wanted.atom && found.if_true == wanted.if_true &&
                       found.if_false == wanted.if_false)) {
      return entry;
    }
  }
}

void Logic::grow() {
  if (nodes_.size() > kMaxProjectionNodes) throw TooComplex();
  buckets_.assign(buckets_.size() * 2, 0);
  recent_.assign(buckets_.size() / 2, {});
  for (std::uint32_t i = 2; i < nodes_.size(); ++i) bucket(nodes_[i]) = i;
}

std::uint32_t Logic::node(Slot atom, std::uint32_t if_true, std::uint32_t if_false) {
  if (if_true == if_false) return if_true;
  if (2 * nodes_.size() > buckets_.size()) grow();
  const Node wanted{atom, if_true, if_false};
  std::uint32_t& entry = bucket(wanted);
  if (entry == 0) {
    entry = static_cast<std::uint32_t>(nodes_.size());
    nodes_.push_back(wanted);
  }
  return entry;
}

std::uint32_t Logic::choose(std::uint32_t test, std::uint32_t then, std::uint32_t otherwise) {
  if (test == then) then = 1;
  if (test == otherwise) otherwise = 0;
  if (test == 1 || then == otherwise) return then;
  if (test == 0) return otherwise;
  if (then == 1 && otherwise == 0) return test;
  const std::size_t hash = mix(test, then, otherwise);
  if (const Choice& known = recent_[hash & (recent_.size() - 1)];
      known.test == test && known.then == then && known.otherwise == otherwise) {
    return known.result;
  }
  spend(1);
  const std::uint64_t first = std::min({order(test), order(then), order(otherwise)});
  const auto side = [&](bool value) {
    const auto part = [&](std::uint32_t n) {
      if (order(n) != first) return n;
      return value ? nodes_[n].if_true : nodes_[n].if_false;
    };
    return choose(part(test), part(then), part(otherwise));
  };
  const std::uint32_t if_true = side(true);
  const std::uint32_t result = node({static_cast<std::uint32_t>(first)}, if_true, side(false));
  recent_[hash & (recent_.size() - 1)] = {test, then, otherwise, result};
  return result;
}

Slot Formula::atom() const {
  return logic_->nodes_[node_].atom;
}

Formula Formula::when(bool value) const {
  const Logic::Node& node = logic_->nodes_[node_];
  return {logic_, value ? node.if_true : node.if_false};
}

Formula Formula::choose(Formula test, Formula then, Formula otherwise) {
  if (test.is_constant()) return test.is_true() ? then : otherwise;
  return {test.logic_, test.logic_->choose(test.node_, then.node_, otherwise.node_)};
}

Formula Formula::given(Formula care) const {
  if (is_constant() || care.is_constant()) return *this;
  std::unordered_map<std::uint64_t, Formula> done;
  return given(care, done);
}

/// Coudert and Madre's restrict.
Formula Formula::given(Formula care, std::unordered_map<std::uint64_t, Formula>& done) const {
  if (is_constant() || care.is_constant()) return *this;
  const std::uint64_t mine = logic_->order(node_);
  const std::uint64_t theirs = logic_->order(care.node_);
  if (theirs < mine) return given(care.when(true) | care.when(false), done);
  const auto care_when = [&](bool value) { return mine == theirs ? care.when(value) : care; };
  if (care_when(true).is_false()) return when(false).given(care_when(false), done);
  if (care_when(false).is_false()) return when(true).given(care_when(true), done);

  const std::uint64_t key = (std::uint64_t{node_} << 32U) | care.node_;
  if (const auto known = done.find(key); known != done.end()) return known->second;
  logic_->spend(1);
  const Formula if_true = when(true).given(care_when(true), done);
  const Formula if_false = when(false).given(care_when(false), done);
  return done[key] = {logic_, logic_->node(atom(), if_true.node_, if_false.node_)};
}

Formula Formula::fold(const Rebuild& rebuild, std::uint64_t last,
                      std::unordered_map<std::uint32_t, Formula>& done) const {
  if (is_constant() || logic_->order(node_) > last) return *this;
  if (const auto known = done.find(node_); known != done.end()) return known->second;
  logic_->spend(1);
  const Formula if_true = when(true).fold(rebuild, last, done);
  const Formula result = rebuild(*this, if_true, when(false).fold(rebuild, last, done));
  return done[node_] = result;
}

Formula Formula::for_some(const std::function<bool(Slot)>& is_chosen) const {
  std::unordered_map<std::uint32_t, Formula> done;
  return fold(
      [&](Formula node, Formula if_true, Formula if_false) {
        if (is_chosen(node.atom())) return if_true | if_false;
        return choose(logic_->atom(node.atom()), if_true, if_false);
      },
      std::numeric_limits<std::uint64_t>::max(), done);
}

Formula Formula::replace(const std::function<std::optional<Formula>(Slot)>& replacement,
                         std::uint64_t last) const {
  std::unordered_map<std::uint32_t, Formula> done;
  return fold(
      [&](Formula node, Formula if_true, Formula if_false) {
        return choose(replacement(node.atom()).value_or(logic_->atom(node.atom())), if_true,
                      if_false);
      },
      last, done);
}

std::vector<Slot> Formula::atoms() const {
  std::vector<Slot> found;
  if (is_constant()) return found;
  std::unordered_set<std::uint32_t> seen;
  for (std::vector<Formula> pending{*this}; !pending.empty();) {
    const Formula next = pending.back();
    pending.pop_back();
    if (next.is_constant() || !seen.insert(next.node_).second) continue;
    found.push_back(next.atom());
    pending.push_back(next.when(true));
    pending.push_back(next.when(false));
  }
  logic_->spend(found.size());
  std::sort(found.begin(), found.end());
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

}  // namespace lqc::project
