#include "project/merging/merge.hpp"

#include <algorithm>

namespace lqc::project {
namespace {

/// Whether a follower has to meet it in the other branch too.
bool must_pair(const Step& step) {
  return is_action(step.op) || step.insists;
}

Formula stops_at(const Step& step) {
  return is_value(step.op) && !step.insists ? Formula() : step.guard;
}

Step copy_step(Span span, Formula guard, Slot to, Operand from) {
  return {Op::Copy, span, guard, to, {std::move(from)}};
}

}  // namespace

Merge::Merge(Workspace& workspace, Body first, const Body& second, Formula followers,
             Deciders deciders, Merge* parent)
    : workspace_(workspace),
      parent_(parent),
      first_(std::move(first)),
      second_(second),
      deciders_(deciders) {
  if (parent != nullptr) last_paired_ = parent->last_paired_;
  if (followers.is_false()) return;
  workspace_.logic.spend(first_.steps.size() + second_.steps.size());
  index(first_, first_values_);
  index(second_, second_values_);
  for (std::size_t i = 0; i < first_.parameters.size(); ++i) {
    identify(first_.parameters[i], second_.parameters[i], followers, additions_[0]);
  }
  // Positions only move forward, so in this order each is reached by all its ranks at once.
  for (reach({0, 0}, followers); !pending_.empty(); pending_.erase(pending_.begin())) {
    workspace_.logic.spend(1);
    current_ = pending_.begin()->first.first;
    advance(pending_.begin()->first, pending_.begin()->second);
  }
}

void Merge::index(const Body& body, std::unordered_map<Slot, std::vector<std::size_t>>& values) {
  own_atoms_.insert(body.parameters.begin(), body.parameters.end());
  for (std::size_t i = 0; i < body.steps.size(); ++i) {
    const Step& step = body.steps[i];
    if (is_value(step.op) || step.op == Op::Pick) values[*step.result].push_back(i);
    if (step.result && workspace_.slots.is_atom(*step.result)) own_atoms_.insert(*step.result);
  }
}

void Merge::reach(Position at, Formula who) {
  if (!who.is_false()) pending_[at] |= who;
}

void Merge::advance(Position at, Formula who) {
  const auto [i, j] = at;
  const Step* first = i < first_.steps.size() ? &first_.steps[i] : nullptr;
  const Step* second = j < second_.steps.size() ? &second_.steps[j] : nullptr;
  // A rank stops at a binding or an action of its own, and at the end.
  Formula stops_first = who;
  Formula stops_second = who;
  if (first != nullptr) stops_first &= stops_at(*first);
  if (second != nullptr) stops_second &= translate(stops_at(*second));

  if (second != nullptr) pass_second(at, who - stops_second);
  reach({i + 1, j + 1}, who - stops_first - stops_second);
  reach({i + 1, j}, stops_second - stops_first);
  reach({i, j + 1}, stops_first - stops_second);
  const Formula both = stops_first & stops_second;
  if (both.is_false()) return;
  if (first == nullptr && second == nullptr) {
    compare_results(at, both);
  } else {
    compare_steps(at, both);
  }
}

void Merge::compare_steps(Position at, Formula who) {
  const auto [i, j] = at;
  Step* first = i < first_.steps.size() ? &first_.steps[i] : nullptr;
  const Step* second = j < second_.steps.size() ? &second_.steps[j] : nullptr;
  Formula apart = who;
  if (first != nullptr && second != nullptr) {
    apart = steps_differ(*first, *second, who, nullptr);
    if (apart != who) pair_up(at, who - apart);
  }
  if (apart.is_false()) return;

  // A binding without a partner does no harm, unless something that depends on it differs.
  const bool first_yields = first != nullptr && !must_pair(*first);
  const bool second_yields = second != nullptr && !must_pair(*second);
  if (second_yields && (!first_yields || second->op < first->op)) {
    pass_second(at, apart);
    reach({i, j + 1}, apart);
  } else if (first_yields) {
    reach({i + 1, j}, apart);
  } else {
    part(at, apart, first, second);
  }
}

void Merge::compare_results(Position at, Formula who) {
  const Formula apart =
      operands_differ(first_.value, second_.value, who, nullptr, Formula::always());
  if (!apart.is_false()) part(at, apart, nullptr, nullptr);
}

/// The branches differ from here on for `who`, which is a failure unless they can decide.
void Merge::part(Position at, Formula who, const Step* first, const Step* second) {
  const Formula crosses = (who & deciders_.who) - deciders_.condition;
  if (!crosses.is_false()) crossings_.push_back({at, crosses});
  who -= deciders_.who;
  if (who.is_false()) return;
  failed_ |= who;
  if (!clash_) clash_ = {who, first, second};
}

/// A follower makes the second branch's values as it passes them, in case it has to cross over.
void Merge::pass_second(Position at, Formula who) {
  const Step& step = second_.steps[at.second];
  if (is_action(step.op) || (who & translate(step.guard)).is_false()) return;
  Step copy = step;
  rewrite_formulas(copy, [&](Formula formula) { return translate(formula); });
  copy.guard &= who;
  emit(std::move(copy));
}

void Merge::pair_up(Position at, Formula who) {
  const auto [i, j] = at;
  Step& first = first_.steps[i];
  const Step& second = second_.steps[j];
  if (first.result) identify(*first.result, *second.result, who, additions_[i + 1]);
  if (may_assign(first)) writes_.push_back({at, who});
  if (has_route(first.op)) {
    const Formula strangers =
        sets_differ(first.sets[0] | first.sets[1], second.sets[0] | second.sets[1], who);
    ties_.push_back({first.id, second.id, strangers.is_false()});
  }
  if (first.tie) ties_.push_back({*first.tie, *second.tie});
  // The merge of `allow`: an arm that only one branch has is that branch's alone.
  const Formula in_first = first.certain;
  const Formula in_second = translate(second.certain);
  first.certain |= who & in_second;
  const Formula crosses = (who & in_second) - in_first;
  if (!crosses.is_false()) crossings_.push_back({{i + 1, j + 1}, crosses});
  reach({i + 1, j + 1}, who - crosses - (in_first - in_second));
}

/// Notes that two slots hold the same, and adds to `copies` the step that fills the second.
void Merge::identify(Slot first, Slot second, Formula who, std::vector<Step>& copies) {
  if (first == second) return;
  equal_[{first, second}] |= who;
  if (workspace_.slots.is_atom(first) && workspace_.slots.is_atom(second)) {
    Logic& logic = workspace_.logic;
    Formula& meaning = paired_atoms_.try_emplace(second, logic.atom(second)).first->second;
    meaning = Formula::choose(who, logic.atom(first), meaning);
    last_paired_ = std::max(last_paired_.value_or(0), logic.position(second));
  }
  copies.push_back(copy_step(second_.span, who, second, {first}));
  if (workspace_.slots[first].role == Slots::Role::Variable) copies.back().op = Op::Alias;
}

Formula Merge::translate(Formula formula) const {
  if (!last_paired_) return formula;
  return formula.replace(
      [&](Slot atom) -> std::optional<Formula> {
        for (const Merge* merge = this; merge != nullptr; merge = merge->parent_) {
          const auto found = merge->paired_atoms_.find(atom);
          if (found != merge->paired_atoms_.end()) return found->second;
        }
        return std::nullopt;
      },
      *last_paired_);
}

void Merge::emit(Step step) {
  additions_[current_].push_back(std::move(step));
}

void Merge::append_first(Body& result, Formula& runs) {
  std::multimap<std::size_t, Formula> leaving;
  for (const Event& crossing : crossings_) leaving.emplace(crossing.at.first, crossing.who);
  if (!changes_first()) additions_.clear();
  auto added = additions_.begin();
  for (std::size_t i = 0; i <= first_.steps.size(); ++i) {
    if (added != additions_.end() && added->first == i) {
      for (Step& step : (added++)->second) result.steps.push_back(std::move(step));
    }
    for (; !leaving.empty() && leaving.begin()->first == i; leaving.erase(leaving.begin())) {
      runs -= leaving.begin()->second;
    }
    if (i == first_.steps.size()) break;
    Step& step = first_.steps[i];
    step.guard &= runs;
    if (!step.guard.is_false()) result.steps.push_back(std::move(step));
  }
}

void Merge::append_second(Body& result, Body& second, Formula& runs) const {
  std::multimap<std::size_t, Formula> arriving;
  for (const Event& crossing : crossings_) arriving.emplace(crossing.at.second, crossing.who);
  const auto translated = [&](Formula formula) { return translate(formula); };
  if (!crossings_.empty()) rewrite_formulas(second.value.demand, translated);
  for (std::size_t j = 0; j <= second.steps.size(); ++j) {
    for (; !arriving.empty() && arriving.begin()->first == j; arriving.erase(arriving.begin())) {
      runs |= arriving.begin()->second;
    }
    if (j == second.steps.size()) break;
    Step& step = second.steps[j];
    if (!crossings_.empty()) rewrite_formulas(step, translated);
    step.guard &= runs;
    if (!step.guard.is_false()) result.steps.push_back(std::move(step));
  }
}

Body Merge::combine(Formula takes_second, Body second) {
  Body result{{},
              {Slots::kNothing},
              first_.span,
              first_.parameters,
              first_.type_parameter_count,
              first_.context};
  result.steps.reserve(first_.steps.size() + second.steps.size() + 2);
  result.value.demand = first_.value.demand;
  // Those who cross over keep what the second branch's type gives them.
  if (parent_ != nullptr) result.value.demand.kept |= translate(second.value.demand.kept);
  if (!result.value.demand.kept.is_false()) result.value.slot = workspace_.slots.add();
  const auto yield = [&](const Body& branch, Formula runs) {
    const Formula keeps = runs & branch.value.demand.kept;
    if (keeps.is_false()) return;
    result.steps.push_back(copy_step(branch.span, keeps, result.value.slot, branch.value));
  };

  Formula runs = !takes_second;
  append_first(result, runs);
  yield(first_, runs);
  runs = takes_second;
  append_second(result, second, runs);
  yield(second, runs);
  return result;
}

}  // namespace lqc::project
