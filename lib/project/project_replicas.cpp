// `--check-replicas`: the holders of a value compare it before it decides what they do next.
//
// A comparison is a collective, so all of its parties must know that it happens. A holder need not:
// it may be following a merge, or skipping a loop in which it has nothing to do. So the parties of
// a comparison include those of every comparison that it decides on, and they all learn its
// outcome. None of them is then a follower.

#include <algorithm>

#include "project/projector.hpp"

namespace lqc::project {
namespace {

void add_inner_parties(const Body& body, core::LocationSet& parties) {
  for (const Step& step : body.steps) {
    if (step.op == Op::Compare) parties = parties | step.sets[0];
    for (const Body& inner : step.body) add_inner_parties(inner, parties);
  }
}

}  // namespace

/// Every party must know who the others are. If need be, they are the whole conclave.
core::LocationSet Projector::known_to_its_members(core::LocationSet set) {
  const auto is_unknown = [&](core::TypeVariableId variable) {
    return !in_scope_.contains(variable) || !member(set).implies(membership_.knows(variable));
  };
  for (auto unknown = std::ranges::find_if(set.variables, is_unknown);
       unknown != set.variables.end(); unknown = std::ranges::find_if(set.variables, is_unknown)) {
    set = set.without(*unknown) | workspace_.program.type_variables[*unknown].bound;
  }
  return membership_.member(set).implies(context_) ? set : conclave_;
}

Formula Projector::comparers_in(std::initializer_list<const Body*> bodies) {
  if (!compares_replicas_) return {};
  core::LocationSet parties;
  for (const Body* body : bodies) add_inner_parties(*body, parties);
  return member(known_to_its_members(std::move(parties)));
}

Projector::Known Projector::compare(network::Compare::Subject subject, Span span, Known held,
                                    core::LocationSet parties,
                                    std::initializer_list<const Body*> decided) {
  if (!compares_replicas_) return held;
  for (const Body* body : decided) add_inner_parties(*body, parties);
  parties = known_to_its_members(std::move(parties));
  if (as_location(parties, workspace_.program.type_variables)) return held;

  const Formula holders = member(parties) & held.knowers;
  const Formula witnesses = member(parties) - holders;
  Step step{.op = Op::Compare, .span = span, .sets = {parties}};
  step.id = static_cast<std::uint32_t>(subject);
  Step& holding = steps_->emplace_back(step);
  holding.guard = holders;
  holding.operands = {{held.value, {Formula::always()}}};
  if (witnesses.is_false()) return held;

  const Slot outcome = step.result.emplace(workspace_.slots.add());
  step.guard = witnesses;
  steps_->push_back(std::move(step));
  steps_->push_back({Op::Copy, span, held.knowers, outcome, {{held.value}}});
  return {outcome, held.knowers | witnesses};
}

}  // namespace lqc::project
