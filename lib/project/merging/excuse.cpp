#include "project/merging/excuse.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "project/merging/needs.hpp"

namespace lqc::project {
namespace {

/// Takes the atoms that a body defines out of formulas.
class OwnAtoms {
 public:
  OwnAtoms(const Workspace& workspace, const Body& body)
      : own_(body.parameters.begin(), body.parameters.end()) {
    for (const Step& step : body.steps) {
      if (step.result && workspace.slots.is_atom(*step.result)) own_.insert(*step.result);
    }
  }

  /// Who it may turn out to be.
  Formula perhaps(Formula who) const {
    return who.for_some([&](Slot atom) { return own_.contains(atom); });
  }

 private:
  std::unordered_set<Slot> own_;
};

}  // namespace

// It goes backwards, and so knows who still needs each value. What is made from the code's value
// must go with it.
void excuse_from_bare_code(Workspace& workspace, Body& body, Formula ignorant, Formula knowers) {
  const OwnAtoms atoms(workspace, body);
  std::unordered_map<Slot, Formula> needs{{body.value.slot, body.value.demand.kept}};
  for (std::size_t i = body.steps.size(); i-- > 0;) {
    Step& step = body.steps[i];
    if (step.op == Op::Loop) {
      excuse_from_bare_code(workspace, step.body.front(), ignorant, knowers);
      step.guard -= ignorant - actors_in(workspace, step.body.front());
    } else if (is_action(step.op) ? step.is_bare && knowers.implies(atoms.perhaps(step.guard))
                                  : step.op != Op::Pick) {
      step.guard -= ignorant - atoms.perhaps(needs[*step.result]);
    }
    for_each_need(workspace, step, step.guard, [&](Slot slot, Need need, Formula who) {
      needs[slot] |= need == Need::Atom ? who : who & step.guard;
    });
  }
  std::erase_if(body.steps, [](const Step& step) { return step.guard.is_false(); });
}

bool has_bare_code(const Body& body) {
  return std::ranges::any_of(body.steps, [](const Step& step) {
    return step.is_bare || (step.op == Op::Loop && has_bare_code(step.body.front()));
  });
}

Formula actors_in(const Workspace& workspace, const Body& body) {
  const OwnAtoms atoms(workspace, body);
  Formula actors;
  for (const Step& step : body.steps) {
    if (!is_action(step.op) || step.op == Op::Exit || step.guard.implies(actors)) continue;
    actors |= atoms.perhaps(step.guard);
  }
  return actors;
}

}  // namespace lqc::project
