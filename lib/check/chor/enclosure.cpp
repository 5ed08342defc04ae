#include "check/chor/enclosure.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/conclave.hpp"
#include "core/receivers_fix.hpp"

namespace lqc::check {

std::vector<Enclosure::Copy> Enclosure::leave_function() {
  std::vector<Copy> copies = std::move(functions_.back());
  functions_.pop_back();
  return copies;
}

bool Enclosure::check_inside(const LocationSet& set, Span span, const std::string& advice) const {
  const LocationSet strangers = context_.outside(set, conclave());
  if (strangers.empty()) return true;
  Diagnostic& report =
      context_.error(Code::OutsideConclave, span,
                     fmt::format("this involves {}, outside the conclave {}",
                                 context_.in_words(strangers), context_.show(conclave())));
  report.label(conclaves_.back().span, "only these take part");
  if (!advice.empty()) {
    report.note(advice);
    return false;
  }
  if (team() != &conclaves_.back()) {
    report.note("the other locations skip a conclave, so nothing in it may need them");
    return false;
  }
  report.note(fmt::format(
      "every team runs this block by itself. Name the team, `{0}`, or pick one of its members, as "
      "in `let loc First = {0}.({0}[0]);`",
      context_.show(conclave())));
  return false;
}

const Enclosure::Conclave* Enclosure::team() const {
  // A conclave that is written as the team's name comes after the one that binds it.
  const Conclave* found = nullptr;
  for (const Conclave& each : conclaves_) {
    const auto& variables = each.members.variables;
    if (variables.size() != 1 || (found != nullptr && found->members == each.members)) continue;
    if (context_.program.type_variables[variables.front()].is_team) found = &each;
  }
  return found;
}

bool Enclosure::check_kept_equal(core::VariableId variable, const syntax::Name& use) const {
  const core::Variable& declared = context_.program.variables[variable];
  const TypeRef type = context_.inference.head(declared.type);
  const Conclave* inside = team();
  if (inside == nullptr || !type->is(TypeTag::At) ||
      context_.is_subset(type->set, inside->members)) {
    return true;
  }
  context_
      .error(Code::NotHeld, use.span,
             fmt::format("the team {} cannot assign `{}` without the rest of {}",
                         context_.show(inside->members), use.text, context_.in_words(type->set)))
      .label(declared.span, "this has type " + context_.show(type))
      .note("each team would change its own copies, and all copies must stay the same")
      .note("make it a per-rank `var`, or let the block give a value and `reduce` that");
  return false;
}

bool Enclosure::crosses(const TypeRef& type) const {
  const TypeRef known = context_.inference.head(type);
  switch (known->tag) {
    case TypeTag::Nothing:
    case TypeTag::Error:
      return true;
    case TypeTag::At:
    case TypeTag::Each:
    case TypeTag::Teams:
      return context_.is_subset(known->set, conclave());
    case TypeTag::ChorFunction:
      return context_.is_subset(widest_conclave(*known), conclave());
    case TypeTag::ChorTuple:
      return std::all_of(known->parts.begin(), known->parts.end(),
                         [&](const TypeRef& part) { return crosses(part); });
    default:
      return false;
  }
}

bool Enclosure::check_crosses(const TypeRef& type, Span span, const std::string& subject) const {
  if (context_.is_subset(context_.everyone(), conclave()) || crosses(type)) return true;
  context_
      .error(Code::OutsideConclave, span,
             fmt::format("{} has type {}, which cannot cross the boundary of the conclave {}",
                         subject, context_.show(type), context_.show(conclave())))
      .label(conclaves_.back().span, "the conclave")
      .note(context_.inference.head(type)->is(TypeTag::Teams)
                ? "all members of a set enter its teams together. To split a smaller set, call "
                  "`teams` on that"
                : "only located values, per-rank values, teams, conclave functions and tuples of "
                  "those cross it, and they must lie within its set");
  return false;
}

core::VariableId Enclosure::declare(const syntax::Name& name, TypeRef type, bool is_mutable) {
  const auto id =
      context_.program.variables.add({name.text, name.span, std::move(type), is_mutable});
  context_.scope.bind(name.text, ChorBinding{id, functions_.size(), conclaves_.size()});
  return id;
}

core::VariableId Enclosure::declare_parameter(const syntax::Name& name, TypeRef type,
                                              bool is_inout) {
  const core::VariableId id = declare(name, std::move(type), is_inout);
  parameters_.insert(id);
  return id;
}

core::VariableId Enclosure::reach(const ChorBinding& binding) {
  core::Variable variable = context_.program.variables[binding.variable];
  if (!variable.is_mutable || binding.function_depth == functions_.size()) return binding.variable;
  std::vector<Copy>& copies = functions_[binding.function_depth];
  for (const Copy& copy : copies) {
    if (copy.original == binding.variable) return copy.copy;
  }
  variable.is_mutable = false;
  copies.push_back({binding.variable, context_.program.variables.add(std::move(variable))});
  return copies.back().copy;
}

TypeRef Enclosure::type_here(const ChorBinding& binding, const syntax::Name& use) const {
  TypeRef type = context_.inference.head(context_.program.variables[binding.variable].type);
  if (binding.conclave_depth == conclaves_.size()) return type;
  if (type->is_located()) {
    const LocationSet inside = context_.meet(type->set, conclave());
    if (inside == type->set) return type;
    if (!inside.empty()) return located_type(type->element(), inside, type->is(TypeTag::Each));
  }
  return check_crosses(type, use.span, "`" + use.text + "`") ? type : error_type();
}

bool Enclosure::check_assignable(const ChorBinding& binding, const syntax::Name& use) const {
  const core::Variable& variable = context_.program.variables[binding.variable];
  if (variable.is_mutable && binding.function_depth == functions_.size()) return true;
  if (parameters_.contains(binding.variable) && binding.function_depth == functions_.size() &&
      variable.type->is_located()) {
    const Span before{variable.span.file, variable.span.begin, variable.span.begin};
    context_
        .error(Code::NotAssignable, use.span,
               fmt::format("cannot assign `{}`: it is not an `inout` parameter", use.text))
        .note(fmt::format("to change only a copy, begin with `var {0} = {0};`", use.text))
        .suggest(Fix{"declare it `inout`, and pass a `var` with `&`", before, "inout "});
    return false;
  }
  const std::string_view why =
      variable.is_mutable ? "a `chor` captures it by value" : "it is not declared with `var`";
  context_
      .error(Code::NotAssignable, use.span, fmt::format("cannot assign `{}`: {}", use.text, why))
      .label(variable.span, "declared here");
  return false;
}

Diagnostic& Enclosure::not_held(Span span, const std::string& subject,
                                const LocationSet& missing) const {
  return context_.error(Code::NotHeld, span,
                        fmt::format("{} is not held by {}", subject, context_.in_words(missing)));
}

void Enclosure::report_not_held(const core::Term& value, const LocationSet& missing) const {
  if (const auto* variable = std::get_if<core::term::Variable>(&value.node)) {
    report_not_held(variable->variable, value.span, missing);
    return;
  }
  not_held(value.span, context_.quote(value.span, "this value"), missing)
      .label(value.span, "this has type " + context_.show(value.type))
      .suggest(add_receivers(value, missing, context_.program, context_.sources));
}

void Enclosure::report_not_held(core::VariableId variable, Span use,
                                const LocationSet& missing) const {
  const core::Variable& declared = context_.program.variables[variable];
  Diagnostic& report = not_held(use, "`" + declared.name + "`", missing);
  report.label(declared.span, "this has type " + context_.show(declared.type))
      .label(use, "needed here by " + context_.in_words(missing));
  if (const auto origin = origins_.find(variable); origin != origins_.end()) {
    report.suggest(add_receivers(*origin->second, missing, context_.program, context_.sources));
  }
}

LocationSet Enclosure::knowers(const LocationSet& set) const {
  LocationSet common = conclave();
  for (const core::TypeVariableId id : set.variables) {
    if (const auto found = binders_.find(id); found != binders_.end()) {
      common = context_.meet(common, found->second);
    }
  }
  return common;
}

}  // namespace lqc::check
