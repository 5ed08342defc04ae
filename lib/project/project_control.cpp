// Branches and loops: where a rank may not know what happens next.

#include <algorithm>
#include <utility>

#include "project/merging/defer.hpp"
#include "project/merging/excuse.hpp"
#include "project/merging/merge.hpp"
#include "project/projector.hpp"

namespace lqc::project {

namespace term = core::term;

/// Null unless it is a `~> _` that has still to be completed.
term::Send* Projector::inferred_send(Term& condition) const {
  auto* send = std::get_if<term::Send>(&condition.node);
  return send != nullptr && send->inferred && !compares_replicas_ ? send : nullptr;
}

bool Projector::is_deferred(const Term& term) {
  if (followers_.is_false() || risky_ == Risky::AtOnce) return false;
  if (const auto* read = std::get_if<term::Variable>(&term.node)) {
    return deferred_.contains(read->variable);
  }
  if (const auto* local = std::get_if<term::Local>(&term.node)) {
    const auto reads_deferred = [&](const term::Local::Input& input) {
      const auto* variable = std::get_if<core::VariableId>(&input.source);
      return variable != nullptr && deferred_.contains(*variable);
    };
    return local->is_value && (workspace_.risks.is_risky(local->code) ||
                               std::ranges::any_of(local->inputs, reads_deferred));
  }
  bool is = false;
  for_each_child(term, [&](const Term& child) { is = is || is_deferred(child); });
  return is;
}

void Projector::append(std::vector<Step> steps, Formula who) {
  for (Step& step : steps) {
    step.guard &= who;
    if (!step.guard.is_false()) steps_->push_back(std::move(step));
  }
}

Formula Projector::test(Slot value, Formula holders, Span span) {
  const Slot flag = workspace_.add_flag(holders, "");
  steps_->push_back({Op::Test, span, holders, flag, {{value, {Formula::always()}}}});
  return workspace_.logic.atom(flag);
}

Slot Projector::untold(Term& condition) {
  term::Send* send = inferred_send(condition);
  if (send == nullptr) return operand(condition).slot;
  // An earlier projection may have completed it.
  send->receivers = {};
  condition.type = send->value->type;
  return operand(*send->value).slot;
}

Slot Projector::tell(Term& condition, Slot value, Formula needy) {
  term::Send* send = inferred_send(condition);
  if (send == nullptr) return value;
  const Formula sender = member(send->sender);
  send->receivers = membership_.cover(needy, context_, [&](core::TypeVariableId variable) {
    return in_scope_.contains(variable) && sender.implies(membership_.knows(variable));
  });
  condition.type = located_type(condition.type->element(), condition.type->set | send->receivers);
  return deliver(*send, condition.span, value);
}

/// ⟦if C then C₁ else C₂⟧: the holders branch, and the others run the merge.
Slot Projector::visit(term::If& node, Term& /*term*/, const Demand& demand) {
  Term& condition = *node.condition;
  Slot value = untold(condition);
  const Formula first_holders = member(condition.type->set);
  // The atom is made first, so that it is tested before those of the branches.
  const Slot flag = workspace_.add_flag(first_holders, "");
  // A holder that may be in the wrong branch of an outer `if` must not need a risky condition
  // sooner than the branches of this one differ.
  const Formula deciders = is_deferred(condition) ? first_holders & followers_ : Formula();
  const Formula followers = context_ - first_holders;
  const Formula outer_followers = std::exchange(followers_, followers_ | followers);
  Body first = nested(*node.then_branch, demand);
  Body second = nested(*node.else_branch, demand);
  followers_ = outer_followers;
  if (risky_ == Risky::Deferred) {
    defer_risky_values(workspace_, first, followers | deciders);
    defer_risky_values(workspace_, second, followers | deciders);
  }
  if (inferred_send(condition) != nullptr) {
    value = tell(condition, value, Merge(workspace_, first, second, followers).failed());
  }
  const core::LocationSet& holders = condition.type->set;
  const auto [outcome, knowers] = compare(Subject::Condition, condition.span,
                                          {value, member(holders)}, holders, {&first, &second});
  workspace_.place_flag(flag, knowers);
  steps_->push_back({Op::Test, condition.span, knowers, flag, {{outcome, {Formula::always()}}}});

  const Formula is_true = workspace_.logic.atom(flag);
  const Merge::Deciders late{deciders - comparers_in({&first, &second}), is_true};
  if ((has_bare_code(first) || has_bare_code(second)) &&
      !Merge(workspace_, first, second, context_ - knowers, late).failed().is_false()) {
    for (Body* branch : {&first, &second}) {
      excuse_from_bare_code(workspace_, *branch, context_ - knowers, knowers);
    }
  }
  Merge merge(workspace_, std::move(first), second, context_ - knowers, late);
  if (!merge.failed().is_false()) {
    reporter_.unknown_choice(merge, node);
    unmerged_.push_back(&node);
  }
  for (const Routes::Tie& tie : merge.ties()) workspace_.routes.tie(tie);
  Body both = merge.combine(knowers - late.who - is_true, std::move(second));
  append(std::move(both.steps), context_);
  return both.value.slot;
}

Formula Projector::take_apart(const term::Pattern& pattern, const Operand& value, Span span,
                              bool is_certain) {
  using Form = term::Pattern::Form;
  if (pattern.form == Form::Bind) bind(pattern.variable, value.slot);
  Formula fits = Formula::always();
  if (pattern.form == Form::Constructor && !is_certain) {
    const Slot is_variant = add_value(Op::IsVariant, span, context_, {value});
    steps_->back().id = pattern.variant;
    steps_->back().name =
        workspace_.program.data_types[pattern.data].variants[pattern.variant].name;
    fits = test(is_variant, context_, span);
  }
  for (std::uint32_t i = 0; i < pattern.parts.size(); ++i) {
    if (pattern.parts[i].form == Form::Wildcard) continue;
    const Slot part = add_value(Op::Extract, span, context_, {value});
    steps_->back().id = i;
    const Demand kept =
        value.demand.parts.empty() ? Demand{Formula::always()} : value.demand.parts[i];
    fits &= take_apart(pattern.parts[i], {part, kept}, span, is_certain);
  }
  return fits;
}

/// ⟦case C of ...⟧: everyone knows the constructor, so nothing is merged.
Slot Projector::visit(term::Match& node, Term& term, const Demand& demand) {
  const Operand scrutinee = operand(*node.scrutinee);
  synchronize(node.participants, node.scrutinee->span);
  const Slot result = demand.kept.is_false() ? Slots::kNothing : workspace_.slots.add();
  Formula unmatched = context_;
  for (term::Match::Arm& arm : node.arms) {
    std::vector<Step> tests;
    std::vector<Step>* const outer = std::exchange(steps_, &tests);
    const Formula fits = take_apart(arm.pattern, scrutinee, term.span, &arm == &node.arms.back());
    steps_ = outer;
    append(std::move(tests), unmatched);
    Body body = nested(*arm.body, demand);
    body.steps.push_back({Op::Copy, body.span, demand.kept, result, {body.value}});
    append(std::move(body.steps), unmatched & fits);
    unmatched -= fits;
  }
  return result;
}

Formula Projector::loop_actors(Body& body, Formula knowers) {
  const Formula actors = actors_in(workspace_, body);
  if (actors.implies(knowers)) return actors;
  excuse_from_bare_code(workspace_, body, context_ - knowers, context_ & knowers);
  return actors_in(workspace_, body);
}

/// Everyone else skips the loop.
void Projector::add_loop(Body body, Span span, Formula actors, std::vector<Operand> sequence) {
  Step& step = add(Op::Loop, span, actors);
  step.operands = std::move(sequence);
  step.body.push_back(std::move(body));
}

Slot Projector::visit(term::While& node, Term& term, const Demand& /*demand*/) {
  Term& condition = *node.condition;
  Body pass{.value = {Slots::kNothing}, .span = term.span};
  std::vector<Step>* const outer = std::exchange(steps_, &pass.steps);
  Slot value = untold(condition);
  Body body = nested(*node.body, {});
  if (inferred_send(condition) != nullptr) {
    value = tell(
        condition, value,
        (actors_in(workspace_, pass) | actors_in(workspace_, body)) - member(condition.type->set));
  }
  const core::LocationSet& holders = condition.type->set;
  const auto [outcome, knowers] = compare(Subject::Condition, condition.span,
                                          {value, member(holders)}, holders, {&pass, &body});
  add(Op::Exit, condition.span, knowers).operands = {{outcome, {Formula::always()}}};
  append(std::move(body.steps), context_);
  steps_ = outer;

  const Formula actors = loop_actors(pass, knowers);
  if (!actors.implies(knowers)) reporter_.unknown_loop(actors - knowers, pass, condition);
  add_loop(std::move(pass), term.span, actors, {});
  return Slots::kNothing;
}

Slot Projector::visit(term::For& node, Term& term, const Demand& /*demand*/) {
  const Operand sequence = operand(*node.sequence);
  const Slot element = workspace_.slots.add();
  bind(node.element, element);
  Body body = nested(*node.body, {});
  body.parameters = {element};
  const auto [rounds, knowers] =
      compare(Subject::Sequence, node.sequence->span, {sequence.slot, sequence.demand.kept},
              node.sequence->type->set, {&body});
  const Formula actors = loop_actors(body, knowers);
  if (!actors.implies(knowers)) reporter_.unknown_loop(actors - knowers, body, *node.sequence);
  add_loop(std::move(body), term.span, actors, {{rounds, {knowers}}});
  return Slots::kNothing;
}

Slot Projector::visit(term::ForLoc& node, Term& term, const Demand& /*demand*/) {
  const Formula knowers = membership_.knows(node.members);
  // A rank may then be in the loop only to witness comparisons.
  if (compares_replicas_) membership_.set_knowers(node.member, knowers);
  in_scope_.insert(node.member);
  Body body = nested(*node.body, {});
  in_scope_.erase(node.member);
  body.parameters = {Slots::of(node.member)};
  const Formula actors = loop_actors(body, knowers);
  require_known(node.members, actors, term.span, "act in a loop over");
  const bool has_witnesses = compares_replicas_ && !actors.implies(knowers);
  Operand members =
      set_operand(node.members, false, has_witnesses ? context_ & knowers : actors, term.span);
  if (has_witnesses) {
    members.slot = compare(Subject::Sequence, term.span, {members.slot, context_ & knowers},
                           node.members, {&body})
                       .value;
  }
  add_loop(std::move(body), term.span, actors, {std::move(members)});
  return Slots::kNothing;
}

}  // namespace lqc::project
