// Values, local code, functions and blocks.

#include <utility>

#include "project/projector.hpp"
#include "support/limits.hpp"
#include "support/overloaded.hpp"

namespace lqc::project {

namespace term = core::term;
using core::Kind;
using core::LocationSet;
using core::TypeTag;

Step Projector::project_chor(core::Chor& chor, Risky risky) {
  risky_ = risky;
  context_ = membership_.member(LocationSet{workspace_.program.everyone});
  Step step = lambda(std::get<term::Lambda>(chor.lambda->node), *chor.lambda);
  step.name = chor.name;
  return step;
}

Slot Projector::project(Term& term, const Demand& demand) {
  workspace_.logic.allow(kMaxProjectionWorkPerTerm);
  return std::visit([&](auto& node) { return this->visit(node, term, demand); }, term.node);
}

Operand Projector::operand(Term& term) {
  Demand demand = membership_.holders(*term.type);
  if (const auto* variable = std::get_if<term::Variable>(&term.node);
      variable != nullptr && variable->in_place) {
    return {variables_.at(variable->variable), std::move(demand), Access::Update};
  }
  const Slot slot = project(term, demand);
  return {slot, std::move(demand)};
}

Body Projector::nested(Term& term, const Demand& demand) {
  Body body{.span = term.span, .first_slot = workspace_.slots.next()};
  std::vector<Step>* const outer = std::exchange(steps_, &body.steps);
  body.value = {project(term, demand), demand};
  steps_ = outer;
  return body;
}

Step& Projector::add(Op op, Span span, Formula who) {
  return steps_->emplace_back(Step{op, span, who});
}

Slot Projector::add_value(Op op, Span span, Formula who, std::vector<Operand> operands) {
  Step& step = add(op, span, who);
  step.operands = std::move(operands);
  return step.result.emplace(workspace_.slots.add());
}

/// The side condition α ∉ fv(⟦C⟧) for those who do not bind α.
void Projector::require_known(const LocationSet& set, Formula who, Span span,
                              std::string_view use) {
  if (compares_replicas_) return;
  for (const core::TypeVariableId variable : set.variables) {
    const Formula ignorant = who - membership_.knows(variable);
    if (!ignorant.is_false()) {
      reporter_.unknown_variable(ignorant, variable, picks_.at(variable), span, use);
    }
  }
}

void Projector::require_known(const core::Type& type, Formula who, Span span) {
  for_each_free_variable(type, [&](core::TypeVariableId variable) {
    if (workspace_.program.type_variables[variable].kind == Kind::Type) {
      require_known(LocationSet::of(variable), who, span, "use the type");
    }
  });
}

Operand Projector::set_operand(const LocationSet& set, bool as_location, Formula who, Span span) {
  const Demand all{Formula::always()};
  if (set.ranks.empty() && set.variables.size() == 1 &&
      (workspace_.program.type_variables[set.variables[0]].kind == Kind::Loc) == as_location) {
    return {Slots::of(set.variables[0]), all};
  }
  const Slot slot = add_value(Op::MakeSet, span, who);
  steps_->back().sets = {set};
  steps_->back().flag = as_location;
  return {slot, all};
}

Operand Projector::type_operand(const core::TypeRef& type, Formula who, Span span) {
  require_known(*type, who, span);
  const Demand all{Formula::always()};
  if (type->is(TypeTag::Variable)) return {Slots::of(type->variable()), all};
  const Slot slot = add_value(Op::MakeType, span, who);
  steps_->back().types = {type};
  return {slot, all};
}

Slot Projector::read(core::VariableId variable, Span span) {
  const core::Variable& declared = workspace_.program.variables[variable];
  const Slot slot = variables_.at(variable);
  if (!declared.is_mutable) return slot;
  return add_value(Op::Load, span, member(declared.type->set),
                   {{slot, {Formula::always()}, Access::Read}});
}

void Projector::bind(core::VariableId variable, Slot value) {
  variables_[variable] = value;
  std::string& name = workspace_.slots[value].name;
  if (name.empty() && value != Slots::kNothing) name = workspace_.program.variables[variable].name;
}

Slot Projector::visit(term::Nothing& /*node*/, Term& /*term*/, const Demand& /*demand*/) {
  return Slots::kNothing;
}

Slot Projector::visit(term::Variable& node, Term& term, const Demand& /*demand*/) {
  return read(node.variable, term.span);
}

/// ⟦ρ.e⟧
Slot Projector::visit(term::Local& node, Term& term, const Demand& /*demand*/) {
  const Formula who = member(term.type->set);
  const core::Function& code = workspace_.program.functions[node.code];
  std::vector<Operand> operands;
  operands.reserve(node.types.size() + node.inputs.size());
  for (const core::TypeRef& type : node.types)
    operands.push_back(type_operand(type, who, term.span));
  for (std::size_t i = 0; i < node.inputs.size(); ++i) {
    const term::Local::Input& input = node.inputs[i];
    const core::LocalVariable& parameter = code[code.parameters[i]];
    if (const auto* set = std::get_if<LocationSet>(&input.source)) {
      require_known(*set, who, input.span, "compute with");
      operands.push_back(set_operand(*set, parameter.type->is(TypeTag::Loc), who, input.span));
      continue;
    }
    const auto variable = std::get<core::VariableId>(input.source);
    // A value may be made at any time, so it cannot look at a `var` for itself.
    if (node.is_value || !workspace_.program.variables[variable].is_mutable) {
      operands.push_back({read(variable, input.span), {Formula::always()}});
    } else {
      operands.push_back({variables_.at(variable),
                          {Formula::always()},
                          parameter.is_mutable ? Access::Update : Access::Read});
    }
  }
  const Slot slot =
      add_value(node.is_value ? Op::Value : Op::Run, term.span, who, std::move(operands));
  steps_->back().id = node.code.index;
  steps_->back().is_bare = node.is_bare && !node.is_value;
  return slot;
}

Slot Projector::visit(term::ChorRef& node, Term& term, const Demand& /*demand*/) {
  const Slot slot = add_value(Op::ChorRef, term.span, context_);
  steps_->back().id = node.chor.index;
  return slot;
}

/// ⟦Λα. fun F(X) := C⟧. The AmI of each parameter is in the guards that mention it.
Step Projector::lambda(term::Lambda& node, const Term& term) {
  Slots& slots = workspace_.slots;
  const core::Type& type = *term.type;
  Step step{Op::Lambda, term.span, context_ & membership_.holders(type).kept, slots.add()};
  step.sets.push_back(type.set);
  std::vector<Slot> parameters{slots.add()};
  if (node.self) {
    bind(*node.self, parameters.front());
    step.name = slots[parameters.front()].name;
  }
  for (const core::Binder& binder : type.binders) {
    const Kind kind = workspace_.program.type_variables[binder.variable].kind;
    if (kind != Kind::Chor) parameters.push_back(Slots::of(binder.variable));
    if (!is_location_kind(kind)) continue;
    step.sets.push_back(binder.bound);
    in_scope_.insert(binder.variable);
  }
  const std::size_t type_parameter_count = parameters.size() - 1;
  for (const core::VariableId parameter : node.parameters) {
    const bool is_inout = workspace_.program.variables[parameter].is_mutable;
    bind(parameter,
         parameters.emplace_back(slots.add(is_inout ? Slots::Role::Variable : Slots::Role::Value)));
  }

  const Formula outer = std::exchange(context_, membership_.member(type.set));
  LocationSet outer_conclave = std::exchange(conclave_, type.set);
  Body& body = step.body.emplace_back(nested(*node.body, membership_.holders(*type.result())));
  body.parameters = std::move(parameters);
  body.type_parameter_count = type_parameter_count;
  body.context = std::exchange(context_, outer);
  conclave_ = std::move(outer_conclave);
  for (const core::Binder& binder : type.binders) in_scope_.erase(binder.variable);
  return step;
}

Slot Projector::visit(term::Lambda& node, Term& term, const Demand& /*demand*/) {
  Step step = lambda(node, term);
  return *steps_->emplace_back(std::move(step)).result;
}

/// ⟦C t⟧
Slot Projector::visit(term::Instantiate& node, Term& term, const Demand& /*demand*/) {
  const Formula who = member(term.type->set);
  std::vector<Operand> operands{operand(*node.function)};
  for (std::size_t i = 0; i < node.types.size(); ++i) {
    const core::TypeRef& argument = node.types[i];
    const auto variable = node.function->type->binders[i].variable;
    const Kind kind = workspace_.program.type_variables[variable].kind;
    if (kind == Kind::Type) operands.push_back(type_operand(argument, who, term.span));
    if (!is_location_kind(kind)) continue;
    require_known(argument->set, who, term.span, "take part in a call that names");
    operands.push_back(set_operand(argument->set, kind == Kind::Loc, who, term.span));
  }
  return add_value(Op::Instantiate, term.span, who, std::move(operands));
}

/// ⟦C₁ C₂⟧
Slot Projector::visit(term::Call& node, Term& term, const Demand& /*demand*/) {
  std::vector<Operand> operands{operand(*node.function)};
  for (const core::TermPtr& argument : node.arguments) operands.push_back(operand(*argument));
  const LocationSet& participants = node.function->type->set;
  require_known(participants, member(participants), term.span, "take part in a conclave with");
  synchronize(participants, term.span);
  return add_value(Op::Call, term.span, member(participants), std::move(operands));
}

Slot Projector::visit(term::Tuple& node, Term& term, const Demand& demand) {
  std::vector<Operand> parts;
  for (const core::TermPtr& element : node.elements) {
    const Demand part = demand.parts.empty() ? Demand() : demand.parts[parts.size()];
    parts.push_back({project(*element, part), part});
  }
  const Slot slot = add_value(Op::Construct, term.span, context_, std::move(parts));
  steps_->back().flag = true;
  return slot;
}

Slot Projector::visit(term::Construct& node, Term& term, const Demand& demand) {
  std::vector<Operand> fields;
  fields.reserve(node.fields.size());
  for (const core::TermPtr& field : node.fields) {
    fields.push_back(demand.kept.is_false() ? Operand{project(*field, {})} : operand(*field));
  }
  const Slot slot = add_value(Op::Construct, term.span, context_, std::move(fields));
  steps_->back().id = node.variant;
  steps_->back().name =
      workspace_.program.data_types[term.type->data()].variants[node.variant].name;
  return slot;
}

Slot Projector::visit(term::Narrow& node, Term& term, const Demand& demand) {
  const bool makes_unit = node.value->type->is(TypeTag::Nothing) && term.type->is_located();
  const Slot value = project(*node.value, makes_unit ? Demand() : demand);
  return makes_unit ? add_value(Op::Unit, term.span, member(term.type->set)) : value;
}

Slot Projector::visit(term::Assign& node, Term& term, const Demand& /*demand*/) {
  Operand value = operand(*node.value);
  add(Op::Store, term.span, member(node.value->type->set)).operands = {
      {variables_.at(node.variable), {Formula::always()}, Access::Update}, std::move(value)};
  return Slots::kNothing;
}

/// ⟦let ρ.α := C₁ in C₂⟧
void Projector::pick(term::Pick& node, Span span) {
  const Formula binders = membership_.member(node.binders);
  const Slot value = project(*node.value, {binders});
  compare(Subject::Pick, node.value->span, {value, context_ & binders}, node.binders);
  const Slot slot = Slots::of(node.variable);
  Step& step = add(Op::Pick, span, context_ & binders);
  step.result = slot;
  step.operands = {{value, {binders}}};
  if (workspace_.slots.is_atom(slot)) {
    step.certain = membership_.member(node.variable) | !workspace_.logic.atom(slot);
    in_scope_.insert(node.variable);
  }
  membership_.set_knowers(node.variable, binders);
  picks_[node.variable] = &node;
}

void Projector::statement(term::Statement& statement) {
  const Span span = statement.span;
  std::visit(Overloaded{
                 [&](term::Let& node) {
                   Operand value = operand(*node.value);
                   if (is_deferred(*node.value)) deferred_.insert(node.variable);
                   if (workspace_.program.variables[node.variable].is_mutable) {
                     value.slot =
                         add_value(Op::Declare, span, context_ & value.demand.kept, {value});
                     workspace_.slots[value.slot].role = Slots::Role::Variable;
                   }
                   bind(node.variable, value.slot);
                 },
                 [&](term::Destructure& node) {
                   const Operand value = operand(*node.value);
                   synchronize(node.participants, span);
                   take_apart(node.pattern, value, span, true);
                 },
                 [&](term::Pick& node) { pick(node, span); },
                 [&](term::Select& node) { select(node, span); },
                 [&](term::Discard& node) { project(*node.value, {}); },
             },
             statement.node);
}

Slot Projector::visit(term::Block& node, Term& /*term*/, const Demand& demand) {
  for (term::Statement& each : node.statements) statement(each);
  const Slot value = project(*node.result, demand);
  for (const term::Statement& each : node.statements) {
    if (const auto* picked = std::get_if<term::Pick>(&each.node)) in_scope_.erase(picked->variable);
  }
  return value;
}

}  // namespace lqc::project
