// Teams. A member keeps a pair of its key and its own team, and knows nothing of the others.

#include <utility>

#include "project/projector.hpp"

namespace lqc::project {

namespace term = core::term;

Slot Projector::make_teams(term::Collective& node, Span span) {
  const Operand key = operand(*node.operands.front());
  const Formula who = member(node.members);
  require_known(node.members, who, span, "take part in a collective with");
  const Slot team = add_value(Op::Collective, span, who, {key});
  Step& step = steps_->back();
  step.id = static_cast<std::uint32_t>(node.op);
  step.sets = {node.members, node.other};
  step.types = {node.operands.front()->type->element(),
                set_type(core::TypeTag::Locs, node.members)};
  const Slot pair = add_value(Op::Construct, span, who, {key, {team, key.demand}});
  steps_->back().flag = true;
  return pair;
}

/// ⟦on Row, r in C { C' }⟧. A member acts in only one of the rounds, and so runs just that: it
/// picks its own team, and enters it as a conclave.
Slot Projector::visit(term::OnTeams& node, Term& term, const Demand& demand) {
  const Operand teams = operand(*node.teams);
  const core::LocationSet& members = node.teams->type->set;
  const Formula outer = std::exchange(context_, member(members));
  require_known(members, context_, term.span, "take part in the teams of");
  const auto field = [&](std::uint32_t index) {
    const Slot slot = add_value(Op::Extract, term.span, context_, {teams});
    steps_->back().id = index;
    return slot;
  };
  bind(node.key, field(0));
  const Operand own{field(1), teams.demand};
  steps_->push_back({Op::Pick, term.span, context_, Slots::of(node.team), {own}});

  const core::LocationSet team = core::LocationSet::of(node.team);
  add(Op::Conclave, term.span, context_).sets = {team};
  core::LocationSet outer_conclave = std::exchange(conclave_, team);
  const auto outer_team = std::exchange(membership_.team, node.team);
  in_scope_.insert(node.team);
  const Slot value = project(*node.body, demand);
  in_scope_.erase(node.team);
  membership_.team = outer_team;
  conclave_ = std::move(outer_conclave);
  context_ = outer;
  return value;
}

}  // namespace lqc::project
