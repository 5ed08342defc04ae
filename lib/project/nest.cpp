#include "project/nest.hpp"

#include <algorithm>

namespace lqc::project {
namespace {

/// How many steps at the front need `condition`. One that sets an atom of it ends the run, and is
/// the last in it.
std::size_t run_length(std::span<const Step> steps, Formula condition, bool& sets_atom) {
  const std::vector<Slot> atoms = condition.atoms();
  std::size_t length = 0;
  while (!sets_atom && length < steps.size() && steps[length].guard.implies(condition)) {
    const auto& result = steps[length++].result;
    sets_atom = result && std::binary_search(atoms.begin(), atoms.end(), *result);
  }
  return length;
}

std::span<Step> assuming(std::span<Step> steps, Formula condition) {
  for (Step& step : steps) step.guard = step.guard.given(condition);
  return steps;
}

}  // namespace

/// Among the first guard and what it implies, the condition that the most steps share.
Formula Nester::widest_condition(std::span<const Step> steps) const {
  constexpr std::size_t kFewAtoms = 8;
  const Formula guard = steps.front().guard;
  const std::vector<Slot> atoms = guard.atoms();
  Formula best = guard;
  std::size_t longest = 0;
  const auto consider = [&](Formula candidate) {
    if (candidate.is_true() || !guard.implies(candidate)) return;
    // Unless less is left to test inside, the nesting would never end.
    if (guard.given(candidate).atoms().size() == atoms.size()) return;
    bool sets_atom = false;
    const std::size_t length = run_length(steps, candidate, sets_atom);
    logic.spend(length);
    if (length <= longest) return;
    best = candidate;
    longest = length;
  };
  consider(guard);
  for (const Slot atom : atoms) {
    if (atoms.size() == 1 || longest == steps.size()) break;
    consider(logic.atom(atom));
    consider(!logic.atom(atom));
    if (atoms.size() <= kFewAtoms)
      consider(guard.for_some([&](Slot other) { return other == atom; }));
  }
  return best;
}

network::Block Nester::nest(std::span<Step> steps) const {
  network::Block block;
  while (!steps.empty()) {
    if (steps.front().guard.is_true()) {
      block.push_back(statement(steps.front()));
      steps = steps.subspan(1);
      continue;
    }
    const Formula test = widest_condition(steps);
    const Span span = steps.front().span;
    bool sets_atom = false;
    const std::size_t taken = run_length(steps, test, sets_atom);
    const std::size_t others = run_length(steps.subspan(taken), !test, sets_atom);
    network::Branch branch{condition(test), nest(assuming(steps.first(taken), test)),
                           nest(assuming(steps.subspan(taken, others), !test))};
    block.push_back({span, std::nullopt, std::move(branch)});
    steps = steps.subspan(taken + others);
  }
  return block;
}

}  // namespace lqc::project
