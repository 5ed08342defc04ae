// Sends, selections, collectives and conclaves.

#include <utility>

#include "network/flight.hpp"
#include "project/projector.hpp"

namespace lqc::project {

namespace term = core::term;
using core::LocationSet;

namespace {

/// What an operand of a collective is, if it decides who sends to whom.
std::optional<network::Compare::Subject> steering_operand(core::CollectiveOp op, std::size_t i) {
  using enum core::CollectiveOp;
  using Subject = network::Compare::Subject;
  if (i == 1 && (op == Shift || op == Rotate || op == Halo)) return Subject::Distance;
  const bool moves_blocks = op == Redistribute || op == GridScatter || op == GridGather;
  if (i == 0 ? op == Halo : moves_blocks) return Subject::Grid;
  return std::nullopt;
}

}  // namespace

std::optional<std::pair<Step, Step>> Projector::route(const LocationSet& sender,
                                                      const LocationSet& receivers, Span span) {
  const core::TypeVariables& variables = workspace_.program.type_variables;
  const LocationSet others = outside(receivers, sender, variables);
  if (others.empty()) return std::nullopt;
  // Two locations may turn out to be one rank, which then only sends.
  const Formula sends = member(sender);
  const Formula receives = member(receivers) - sends;
  require_known(receivers, sends, span, "send to");
  require_known(sender, receives, span, "receive from");

  // Every party to a broadcast must know who the others are.
  const bool may_broadcast =
      !as_location(others, variables) && receives.implies(membership_.knows(receivers));
  Step step{.span = span, .sets = {sender, receivers}, .id = workspace_.routes.add(may_broadcast)};
  std::pair ends(step, step);
  ends.first.guard = sends;
  ends.second.guard = receives;
  return ends;
}

Slot Projector::deliver(const term::Send& node, Span span, Slot value) {
  auto ends = route(node.sender, node.receivers, span);
  if (!ends) return value;
  auto& [send, receive] = *ends;
  const core::TypeRef& type = node.value->type->element();
  for_each_free_variable(*type, [&](core::TypeVariableId id) {
    const core::TypeVariable& variable = workspace_.program.type_variables[id];
    if (variable.is_picked && variable.kind == core::Kind::Type) ends->first.flag = true;
  });
  send.op = Op::Send;
  send.is_short = network::is_short(*type);
  send.operands = {{value, {Formula::always()}}};
  receive.op = Op::Receive;
  receive.flag = send.flag;
  receive.types = {type};
  const Slot result = receive.result.emplace(workspace_.slots.add());
  const Formula keeps = member(node.value->type->set) - receive.guard;
  steps_->push_back(std::move(send));
  steps_->push_back(std::move(receive));
  steps_->push_back({Op::Copy, span, keeps, result, {{value}}});
  return result;
}

/// ⟦C {ℓ}⇝ ρ⟧
Slot Projector::visit(term::Send& node, Term& term, const Demand& demand) {
  const Formula keeps_its_own = (demand.kept & membership_.member(node.value->type->set)) -
                                membership_.member(node.receivers);
  return deliver(node, term.span,
                 project(*node.value, {keeps_its_own | membership_.member(node.sender)}));
}

/// ⟦ℓ[d] ⇝ ρ ; C⟧
void Projector::select(const term::Select& node, Span span) {
  auto ends = route(node.sender, node.receivers, span);
  if (!ends) return;
  auto& [choose, allow] = *ends;
  choose.op = Op::Choose;
  choose.flag = node.left;
  allow.op = Op::Allow;
  const Formula left =
      workspace_.logic.atom(allow.result.emplace(workspace_.add_flag(allow.guard, "left")));
  allow.certain = node.left ? left : !left;
  steps_->push_back(std::move(choose));
  steps_->push_back(std::move(allow));
}

void Projector::synchronize(const LocationSet& participants, Span span) {
  add(Op::Synchronize, span, member(participants)).sets = {participants};
}

Slot Projector::visit(term::Collective& node, Term& term, const Demand& /*demand*/) {
  if (node.op == core::CollectiveOp::Teams) return make_teams(node, term.span);
  std::vector<Operand> operands;
  operands.reserve(node.operands.size());
  for (const core::TermPtr& each : node.operands) operands.push_back(operand(*each));
  for (std::size_t i = 0; i < operands.size(); ++i) {
    if (const auto subject = steering_operand(node.op, i)) {
      compare(*subject, node.operands[i]->span, {operands[i].slot, member(node.members)},
              node.members);
    }
  }
  const LocationSet parties = node.members | node.other;
  const Formula who = member(parties);
  require_known(parties, who, term.span, "take part in a collective with");
  const Slot slot = add_value(Op::Collective, term.span, who, std::move(operands));
  Step& step = steps_->back();
  step.id = static_cast<std::uint32_t>(node.op);
  step.reduction = node.reduction;
  if (node.op == core::CollectiveOp::Reduce) step.tie = workspace_.routes.add(false);
  step.sets = {node.members, node.other};
  step.types = {node.operands.front()->type->element(), term.type->element()};
  if (core::ships_function(node.op)) {
    step.types.push_back(node.operands[1]->type->element());
  }
  // The members have no local function whose type would tell them that of a task.
  if (node.op == core::CollectiveOp::TeamFarm) step.types.push_back(step.types[0]);
  for (const core::TypeRef& type : step.types) require_known(*type, who, term.span);
  return slot;
}

Slot Projector::visit(term::Conclave& node, Term& term, const Demand& demand) {
  const Formula outer = std::exchange(context_, member(node.members));
  require_known(node.members, context_, term.span, "take part in a conclave with");
  add(Op::Conclave, term.span, context_).sets = {node.members};
  LocationSet outer_conclave = std::exchange(conclave_, node.members);
  const Slot value = project(*node.body, demand);
  conclave_ = std::move(outer_conclave);
  context_ = outer;
  return value;
}

}  // namespace lqc::project
