#include "project/merging/defer.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "project/merging/needs.hpp"

namespace lqc::project {
namespace {

class Deferrer {
 public:
  Deferrer(Workspace& workspace, Body& body, Formula followers, bool has_aliases)
      : workspace_(workspace), body_(body), followers_(followers), has_aliases_(has_aliases) {}

  void run() {
    for (Step& step : std::exchange(body_.steps, {})) {
      has_aliases_ = has_aliases_ || step.op == Op::Alias;
      for (Body& inner : step.body) Deferrer(workspace_, inner, followers_, has_aliases_).run();
      if (!is_action(step.op)) {
        defer(step, workspace_.risks.is_risky(step) ? followers_ : lack_inputs_of(step));
      } else if (!deferred_.empty()) {
        supply(step, false);
        if (may_assign(step)) finish_loads(step);
      }
      if (!step.guard.is_false()) body_.steps.push_back(std::move(step));
    }
    make(body_.value.slot, regardless(body_.value.demand.kept, 0), false);
  }

 private:
  /// Those who put off something that the step needs. For all others it stays where it is, so that
  /// a binding still meets its partner in a branch that puts off nothing.
  Formula lack_inputs_of(const Step& step) {
    Formula who;
    if (deferred_.empty()) return who;
    for_each_need(workspace_, step, step.guard, [&](Slot slot, Need /*need*/, Formula /*who*/) {
      if (const auto found = deferrers_.find(slot); found != deferrers_.end()) who |= found->second;
    });
    return regardless(who, 0);
  }

  void defer(Step& step, Formula who) {
    if ((step.guard & who).is_false()) return;
    ++workspace_.deferrals;
    makers_[*step.result].push_back(deferred_.size());
    deferred_.emplace_back(step).guard &= who;
    deferrers_[*step.result] |= deferred_.back().guard;
    step.guard -= who;
  }

  /// Who it is for some values of the atoms that were deferred at position `first` or later.
  Formula regardless(Formula who, std::size_t first) const {
    if (deferred_.empty()) return who;
    return who.for_some([&](Slot atom) {
      const auto found = makers_.find(atom);
      return found != makers_.end() && found->second.back() >= first;
    });
  }

  /// Makes all that `step` needs.
  void supply(const Step& step, bool insists) {
    // A merge compares only the parts of a tuple that are kept.
    insists = insists || (step.op == Op::Construct && step.flag);
    for_each_need(workspace_, step, step.guard, [&](Slot slot, Need need, Formula who) {
      const auto found = makers_.find(slot);
      if (found == makers_.end()) return;
      make(slot,
           need == Need::Atom ? regardless(who, found->second.front())
                              : step.guard & regardless(who, 0),
           insists || need != Need::Operand);
    });
  }

  void make(Slot slot, Formula who, bool insists) {
    const auto found = makers_.find(slot);
    if (found == makers_.end()) return;
    for (const std::size_t index : found->second) {
      workspace_.logic.spend(1);
      Step& waiting = deferred_[index];
      if ((waiting.guard & who).is_false()) continue;
      Step step = waiting;
      step.guard &= who;
      waiting.guard -= who;
      step.insists = (step.insists || insists) && workspace_.risks.is_risky(step);
      supply(step, insists);
      body_.steps.push_back(std::move(step));
    }
  }

  /// A `var` must be read before it is next assigned.
  void finish_loads(const Step& action) {
    std::unordered_set<Slot> touched;
    for_each_need(workspace_, action, action.guard,
                  [&](Slot slot, Need /*need*/, Formula /*who*/) { touched.insert(slot); });
    workspace_.logic.spend(deferred_.size());
    for (const Step& step : deferred_) {
      if (step.op == Op::Load && (has_aliases_ || touched.contains(step.operands[0].slot))) {
        make(*step.result, action.guard, true);
      }
    }
  }

  Workspace& workspace_;
  Body& body_;
  Formula followers_;
  bool has_aliases_;            ///< So a `var` may be assigned by another name.
  std::vector<Step> deferred_;  ///< Each with the guard of those who have yet to run it.
  std::unordered_map<Slot, std::vector<std::size_t>> makers_;
  std::unordered_map<Slot, Formula> deferrers_;  ///< Who put each slot off.
};

}  // namespace

void defer_risky_values(Workspace& workspace, Body& branch, Formula followers) {
  if (!followers.is_false()) Deferrer(workspace, branch, followers, false).run();
}

}  // namespace lqc::project
