#include "project/membership.hpp"

#include <algorithm>
#include <set>

#include "core/conclave.hpp"
#include "core/print.hpp"

namespace lqc::project {
namespace {

using core::LocationSet;
using core::RankSet;
using core::TypeVariableId;

/// The root of a collective, or the sender of a `~> _`, may be the first rank of a set, which has
/// no name of its own.
void add_roots(const core::Term& term, std::set<RankSet>& sets) {
  if (const auto* collective = std::get_if<core::term::Collective>(&term.node)) {
    sets.insert(collective->other.ranks);
  } else if (const auto* send = std::get_if<core::term::Send>(&term.node)) {
    if (send->inferred) sets.insert(send->sender.ranks);
  }
  for_each_child(term, [&](const core::Term& child) { add_roots(child, sets); });
}

}  // namespace

Membership::Membership(const core::Program& program, Logic& logic, Slots& slots)
    : program_(program),
      logic_(logic),
      slots_(slots),
      variable_formulas_(program.type_variables.size()),
      knowers_(program.type_variables.size(), Formula::always()) {
  find_classes();
  class_formulas_.assign(classes_.size(), Formula::always());
  for (std::size_t bit = 1; bit < classes_.size(); bit *= 2) {
    const Slot digit = slots.add(Slots::Role::Flag);
    logic.add_atom(digit, 0);
    for (std::size_t i = 0; i < classes_.size(); ++i) {
      class_formulas_[i] &= (i & bit) != 0 ? logic.atom(digit) : !logic.atom(digit);
    }
  }
  order_variables();
}

void Membership::find_classes() {
  std::set<RankSet> sets{program_.everyone};
  for (const core::NamedRanks& named : program_.declared) sets.insert(named.ranks);
  for (const core::Chor& chor : program_.chors) add_roots(*chor.lambda, sets);

  // Between two neighbouring edges, all ranks are in the same sets.
  std::map<core::Rank, std::vector<std::size_t>> sets_from;
  for (const RankSet& set : sets) {
    for (const auto& interval : set.intervals()) {
      sets_from.try_emplace(interval.begin);
      sets_from.try_emplace(interval.end);
    }
  }
  std::size_t number = 0;
  for (const RankSet& set : sets) {
    for (const auto& interval : set.intervals()) {
      for (auto edge = sets_from.find(interval.begin); edge->first != interval.end; ++edge) {
        logic_.spend(1);
        edge->second.push_back(number);
      }
    }
    ++number;
  }
  std::map<std::vector<std::size_t>, std::size_t> class_of;
  std::vector<std::vector<RankSet::Interval>> members;
  for (auto edge = sets_from.begin(); edge != sets_from.end(); ++edge) {
    if (edge->second.empty()) continue;
    const auto [entry, is_new] = class_of.try_emplace(edge->second, members.size());
    if (is_new) members.emplace_back();
    members[entry->second].push_back({edge->first, std::next(edge)->first});
  }
  for (auto& intervals : members) classes_.push_back(RankSet::covering(std::move(intervals)));
}

/// Each variable comes right after the last variable of its bound, and what that bounds in turn.
void Membership::order_variables() {
  const auto& variables = program_.type_variables;
  std::vector<std::vector<TypeVariableId>> bounded(variables.size());
  std::vector<TypeVariableId> pending;
  for (TypeVariableId id = variables.next_id(); id.index > 0;) {
    --id.index;
    const auto& bound = variables[id].bound.variables;
    (bound.empty() ? pending : bounded[bound.back().index]).push_back(id);
  }
  for (std::uint32_t tier = 1; !pending.empty(); ++tier) {
    const TypeVariableId next = pending.back();
    pending.pop_back();
    logic_.add_atom(Slots::of(next), tier);
    pending.insert(pending.end(), bounded[next.index].begin(), bounded[next.index].end());
  }
}

Formula Membership::member(const RankSet& ranks) {
  const auto [entry, is_new] = rank_formulas_.try_emplace(ranks);
  for (std::size_t i = 0; is_new && i < classes_.size(); ++i) {
    if (ranks.contains(classes_[i].intervals().front().begin)) entry->second |= class_formulas_[i];
  }
  return entry->second;
}

Formula Membership::member(TypeVariableId variable) {
  std::optional<Formula>& known = variable_formulas_[variable.index];
  if (!known) {
    // Each member of a set that is split is in the team that it runs.
    const core::TypeVariable& declared = program_.type_variables[variable];
    known = member(declared.bound);
    if (!declared.is_team) *known &= logic_.atom(Slots::of(variable));
  }
  return *known;
}

Formula Membership::member(const LocationSet& set) {
  Formula result = member(set.ranks);
  for (const TypeVariableId variable : set.variables) result |= member(variable);
  return result;
}

Demand Membership::holders(const core::Type& type) {
  if (type.is(core::TypeTag::Nothing)) return {};
  if (type.is_located() || type.is(core::TypeTag::Teams)) return {member(type.set)};
  if (type.is(core::TypeTag::ChorFunction)) return {member(widest_conclave(type))};
  if (!type.is(core::TypeTag::ChorTuple)) return {Formula::always()};
  Demand whole;
  for (const core::TypeRef& part : type.parts) {
    whole.kept |= whole.parts.emplace_back(holders(*part)).kept;
  }
  return whole;
}

Formula Membership::knows(const LocationSet& set) const {
  Formula result = Formula::always();
  for (const TypeVariableId variable : set.variables) result &= knows(variable);
  return result;
}

void Membership::keep_to_team(std::vector<LocationSet>& candidates, Formula within) {
  if (!team) return;
  const LocationSet whole = LocationSet::of(*team);
  std::erase_if(candidates, [&](const LocationSet& candidate) {
    return !is_subset(candidate, whole, program_.type_variables);
  });
  if (member(whole).implies(within)) candidates.insert(candidates.begin(), whole);
}

/// Starts from all the candidates, widest first, and drops each one that the rest make needless.
LocationSet Membership::smallest_cover(Formula who, const std::vector<LocationSet>& candidates) {
  std::vector<Formula> from(candidates.size() + 1);
  for (std::size_t i = candidates.size(); i-- > 0;) from[i] = from[i + 1] | member(candidates[i]);
  LocationSet result;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (((who & member(candidates[i])) - from[i + 1]).is_false()) continue;
    result = result | candidates[i];
    who -= member(candidates[i]);
  }
  return result;
}

LocationSet Membership::cover(Formula who, Formula within,
                              const std::function<bool(TypeVariableId)>& may_name) {
  std::vector<LocationSet> candidates;
  for (const core::NamedRanks& named : program_.declared) {
    if (member(named.ranks).implies(within)) candidates.push_back({named.ranks});
  }
  if (program_.declared.empty() && within.is_true()) candidates.push_back({program_.everyone});
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const auto& a, const auto& b) { return a.ranks.size() > b.ranks.size(); });
  // In a conclave, ranks may be reachable only through a variable that `who` does not mention.
  std::set<Slot> atoms;
  for (const Formula formula : {who, within}) {
    for (const Slot atom : formula.atoms()) atoms.insert(atom);
  }
  for (const Slot atom : atoms) {
    const auto variable = slots_.variable_in(atom);
    if (variable && may_name(*variable) && member(*variable).implies(within)) {
      candidates.push_back(LocationSet::of(*variable));
    }
  }
  keep_to_team(candidates, within);
  return smallest_cover(who, candidates);
}

LocationSet Membership::describe(Formula who) {
  std::vector<LocationSet> candidates;
  candidates.reserve(classes_.size());
  for (const RankSet& ranks : classes_) candidates.push_back({ranks});
  for (const Slot atom : who.atoms()) {
    if (const auto variable = slots_.variable_in(atom)) {
      candidates.push_back(LocationSet::of(*variable));
    }
  }
  keep_to_team(candidates, Formula::always());
  return smallest_cover(who, candidates);
}

std::string Membership::in_words(Formula who) {
  const LocationSet set = describe(who);
  std::string words = core::in_words(set, program_);
  if (set.variables.empty() || team) return words;
  // A variable is often only part of the story: say which ranks it could stand for.
  RankSet possible;
  for (std::size_t i = 0; i < classes_.size(); ++i) {
    if (!(who & class_formulas_[i]).is_false()) possible = possible | classes_[i];
  }
  return words + " (among " + core::in_words({possible - set.ranks}, program_) + ")";
}

}  // namespace lqc::project
