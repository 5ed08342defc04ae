#include "project/merging/needs.hpp"

#include <map>
#include <unordered_set>

#include "project/specialise.hpp"

namespace lqc::project {
namespace {

/// Those for whom the atom decides the formula.
Formula decided_by(Slot atom, Formula formula) {
  const auto is_it = [&](Slot other) { return other == atom; };
  return formula.for_some(is_it) & (!formula).for_some(is_it);
}

/// What the actions and the value of a body need from outside it, and who needs each.
std::map<Slot, Formula> needs_of(Workspace& workspace, const Body& body) {
  std::map<Slot, Formula> needs{{body.value.slot, body.value.demand.kept}};
  std::unordered_set<Slot> own(body.parameters.begin(), body.parameters.end());
  for (std::size_t i = body.steps.size(); i-- > 0;) {
    const Step& step = body.steps[i];
    if (step.result) own.insert(*step.result);
    const Formula guard = is_action(step.op) ? step.guard : step.guard & needs[*step.result];
    if (guard.is_false()) continue;
    for_each_need(workspace, step, guard, [&](Slot slot, Need need, Formula who) {
      needs[slot] |= need == Need::Atom ? who : who & guard;
    });
  }
  std::erase_if(needs, [&](const auto& entry) { return own.contains(entry.first); });
  for (auto& [slot, who] : needs) who = who.for_some([&](Slot atom) { return own.contains(atom); });
  return needs;
}

}  // namespace

void for_each_need(Workspace& workspace, const Step& step, Formula guard,
                   const NeedVisitor& visit) {
  const Formula all = Formula::always();
  for (const Slot atom : guard.atoms()) visit(atom, Need::Atom, decided_by(atom, guard));
  for (const Slot atom : step.certain.atoms()) {
    if (atom != step.result) visit(atom, Need::Atom, guard & decided_by(atom, step.certain));
  }
  for (const core::LocationSet& set : step.sets) {
    for (const core::TypeVariableId id : set.variables) visit(Slots::of(id), Need::Operand, all);
  }
  for (const core::TypeRef& type : step.types) {
    for (const core::TypeVariableId id : type_variables_in(*type, workspace.program)) {
      visit(Slots::of(id), Need::Operand, all);
    }
  }
  const bool passes_on = step.op == Op::Copy || step.op == Op::Alias;
  for (const Operand& operand : step.operands) {
    visit(operand.slot, Need::Operand, passes_on ? all : operand.demand.kept);
  }
  for (const Body& body : step.body) {
    for (const auto& [slot, who] : needs_of(workspace, body)) visit(slot, Need::Within, who);
  }
}

}  // namespace lqc::project
