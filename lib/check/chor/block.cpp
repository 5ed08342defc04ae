// Blocks and their statements: lets, picks and selections.

#include <fmt/format.h>

#include <algorithm>

#include "check/chor/choices.hpp"
#include "check/chor/chor_checker.hpp"
#include "check/types/constructors.hpp"
#include "check/types/resolve_types.hpp"
#include "core/receivers_fix.hpp"
#include "support/overloaded.hpp"

namespace lqc::check {

namespace term = core::term;

namespace {

struct PickForm {
  Kind kind;
  TypeTag representation;
  std::string_view keyword;
  std::string_view example;
};

PickForm form_of(syntax::Pick::Kind kind) {
  switch (kind) {
    case syntax::Pick::Kind::Loc:
      return {Kind::Loc, TypeTag::Loc, "loc", "a `loc`, such as `A.(Pool[i])`"};
    case syntax::Pick::Kind::Locs:
      return {Kind::Locs, TypeTag::Locs, "locs", "a `locs`, such as `A.subset(Pool, [0, 2])`"};
    case syntax::Pick::Kind::Type:
      break;
  }
  return {Kind::Type, TypeTag::TypeRep, "type", "a `tyrep`, such as `A.(tyrep<int>)`"};
}

}  // namespace

TermPtr ChorChecker::block(const syntax::Block& node, Span span, const TypeRef& expected) {
  const Scope::Block scope(context_.scope);
  term::Block result;
  Statements& statements = result.statements;
  std::vector<core::TypeVariableId> picked;
  for (const syntax::Statement& statement : node.statements) {
    const Span at = statement.span;
    std::visit(Overloaded{
                   [&](const syntax::Let& s) { let(s, at, statements); },
                   [&](const syntax::Pick& s) { picked.push_back(pick(s, at, statements)); },
                   [&](const syntax::Select& s) { select(s, at, statements); },
                   [&](const syntax::Function& s) {
                     bind_name(s.name,
                               s.is_chor ? lambda(s, resolve_header(context_, s), true)
                                         : local_function(s),
                               false, statements);
                   },
                   [&](const syntax::Discard& s) {
                     statements.push_back({at, term::Discard{infer(*s.value, nothing_type())}});
                   },
               },
               statement.node);
  }
  TermPtr value =
      node.result ? instantiate_to(infer(*node.result, expected), expected)
                  : make_term({span.file, span.end - 1, span.end}, nothing_type(), term::Nothing{});
  if (expected && expected->is(TypeTag::Nothing)) value = narrow(std::move(value), expected);
  if (!picked.empty()) value = leave_scope(std::move(value), picked);
  if (statements.empty()) return value;
  const TypeRef type = value->type;
  result.result = std::move(value);
  return make_term(span, type, std::move(result));
}

/// The premise Γ ⊢ τ :: * of T-LetLoc. Picked locations drop out of the result's holders first.
TermPtr ChorChecker::leave_scope(TermPtr result, const std::vector<core::TypeVariableId>& picked) {
  const TypeRef type = context_.inference.resolve(result->type);
  if (const TypeRef wider = context_.inference.widen(type, picked.front())) {
    return narrow(std::move(result), wider);
  }
  const auto culprit = std::find_if(picked.rbegin(), picked.rend(), [&](core::TypeVariableId id) {
    return !context_.inference.widen(type, id);
  });
  const core::TypeVariable& variable = context_.program.type_variables[*culprit];
  Diagnostic& report =
      context_.error(Code::LocationEscapes, result->span,
                     fmt::format("the result has type {}, but {} is known only inside this block",
                                 context_.show(type), variable.name));
  report.label(variable.span, "picked here").label(result->span, "this leaves the block");
  if (variable.kind != Kind::Type) {
    report.note("send the value to a location that is known outside the block");
  }
  return error_term(result->span);
}

/// T-LetLocal
void ChorChecker::let(const syntax::Let& node, Span span, Statements& statements) {
  const auto* name = std::get_if<syntax::NamePattern>(&node.pattern->node);
  std::optional<LocationSet> holders;
  if (name != nullptr && name->holders) holders = resolve_set(context_, *name->holders);

  // `let B.x: int = c;` names the holders once.
  const bool has_local_type =
      holders && node.type && !std::holds_alternative<syntax::LocatedType>(node.type->node);
  TypeRef declared;
  if (node.type)
    declared = resolve_type(context_, *node.type, has_local_type ? Kind::Type : Kind::Chor);
  if (has_local_type) declared = located_type(declared, *holders);

  TermPtr value =
      infer(*node.value, declared || !holders ? declared : located_hint(nullptr, *holders));
  if (declared) value = convert(std::move(value), declared);
  if (!declared && !holders && value->type->is(TypeTag::At)) {
    const LocationSet able = holders_of_choice(context_, *value);
    const TypeRef type = located_type(value->type->element(), able);
    if (able != value->type->set) value = narrow(std::move(value), type);
  }
  if (node.is_var && !declared) {
    const Guesses::Within within(context_.inference.guesses(), node.pattern->span);
    const TypeRef type = context_.inference.for_variable(value->type);
    value = narrow(std::move(value), type);
    value->type = type;
  }
  // A value that was wrong still gives its variable the type that was written.
  if (declared && value->type->is(TypeTag::Error)) value->type = declared;
  const std::size_t first = statements.size();
  bind(*node.pattern, std::move(value), node.is_var, statements);
  statements[first].span = span;
  const auto* bound = std::get_if<term::Let>(&statements[first].node);
  if (bound != nullptr && name != nullptr && !declared && !holders) {
    enclosure_.set_origin(bound->variable, *bound->value);
  }
}

/// The `B.` of `let B.x`.
TermPtr ChorChecker::at_holders(TermPtr value, const syntax::Set& written) {
  const auto holders = participants(written);
  if (!holders || !check_located(*value, "bound at some of its holders")) {
    return error_term(value->span);
  }
  const TypeRef narrower = located_type(value->type->element(), *holders);
  value = convert(std::move(value), narrower);
  if (value->type->is(TypeTag::Error)) value->type = narrower;
  return value;
}

core::VariableId ChorChecker::bind_name(const syntax::Name& name, TermPtr value, bool is_var,
                                        Statements& statements) {
  TypeRef type = value->type;
  if (is_var && !type->is_located() && !type->is(TypeTag::Error)) {
    context_.error(Code::TypeMismatch, name.span,
                   fmt::format("a `var` must be located or per-rank, but `{}` has type {}",
                               name.text, context_.show(type)));
    type = error_type();
  }
  const core::VariableId id = enclosure_.declare(name, type, is_var);
  statements.push_back({name.span, term::Let{id, std::move(value)}});
  return id;
}

/// Adds at least one statement.
void ChorChecker::bind(const syntax::Pattern& pattern, TermPtr value, bool is_var,
                       Statements& statements) {
  if (std::holds_alternative<syntax::WildcardPattern>(pattern.node)) {
    statements.push_back({pattern.span, term::Discard{std::move(value)}});
    return;
  }
  const auto* name = std::get_if<syntax::NamePattern>(&pattern.node);
  if (name != nullptr && !names_constructor(context_, name->name, true, value->type)) {
    if (name->holders) value = at_holders(std::move(value), *name->holders);
    bind_name(name->name, std::move(value), is_var, statements);
    return;
  }
  // The holders of a located tuple take it apart by themselves, with no synchronized step.
  const auto* tuple = std::get_if<syntax::TuplePattern>(&pattern.node);
  const TypeRef local = value->type->is_located() ? head(value->type->element()) : nullptr;
  if (tuple == nullptr || !local || !local->is(TypeTag::Tuple) ||
      local->parts.size() != tuple->elements.size()) {
    destructure(pattern, std::move(value), is_var, statements);
    return;
  }
  const core::VariableId whole = bind_name({"", pattern.span}, std::move(value), false, statements);
  for (std::uint32_t i = 0; i < tuple->elements.size(); ++i) {
    const syntax::Pattern& part = *tuple->elements[i];
    bind(part, tuple_part(whole, i, part.span), is_var, statements);
  }
}

std::optional<LocationSet> ChorChecker::binders_of(const syntax::Pick& node,
                                                   const core::Term& value) {
  if (!node.binders) return value.type->set;
  auto binders = participants(*node.binders);
  if (!binders || context_.is_subset(*binders, value.type->set)) return binders;
  enclosure_.report_not_held(value, context_.outside(*binders, value.type->set));
  return std::nullopt;
}

/// The premise ρ₁ ⊆ ρ₂ of T-LetLoc. A rank that is not told of a pick takes it that it was not
/// chosen.
void ChorChecker::check_candidates(const syntax::Pick& node, const core::Term& value,
                                   const LocationSet& candidates, const LocationSet& binders) {
  const LocationSet uninformed = context_.outside(candidates, binders);
  if (uninformed.empty()) return;
  Diagnostic& report = context_.error(Code::UninformedCandidate, node.name.span,
                                      fmt::format("{} could be picked as {}, but would not be told",
                                                  context_.in_words(uninformed), node.name.text));
  report.label(value.span, "this has type " + context_.show(value.type))
      .note("a rank that is picked without knowing it would leave the others waiting");
  if (node.binders) {
    report.label(node.binders->span, "only these bind it");
  } else {
    report.suggest(add_receivers(value, uninformed, context_.program, context_.sources));
  }
}

/// T-LetLoc, T-LetLocSet, T-LetLocalTy
core::TypeVariableId ChorChecker::pick(const syntax::Pick& node, Span span,
                                       Statements& statements) {
  const PickForm form = form_of(node.kind);
  TermPtr value =
      infer(*node.value, located_hint(set_type(form.representation, context_.everyone())));
  core::TypeVariable variable{node.name.text, node.name.span, form.kind};
  variable.is_picked = true;
  if (is_location_kind(form.kind)) variable.bound = enclosure_.conclave();
  std::optional<LocationSet> binders;
  if (check_located(*value, "a pick")) {
    const TypeRef picked = head(value->type->element());
    if (picked->is(form.representation)) {
      binders = binders_of(node, *value);
      variable.bound = picked->set;
      if (binders) check_candidates(node, *value, picked->set, *binders);
    } else if (!picked->is(TypeTag::Error)) {
      context_.error(Code::TypeMismatch, value->span,
                     fmt::format("`let {}` needs {}, not {}", form.keyword, form.example,
                                 context_.show(picked)));
    }
  }
  const core::TypeVariableId id = context_.program.type_variables.add(std::move(variable));
  context_.scope.bind(node.name.text, id);
  enclosure_.set_binders(id, binders.value_or(enclosure_.conclave()));
  statements.push_back({span, term::Pick{id, binders.value_or(LocationSet()), std::move(value)}});
  return id;
}

/// T-Sync
void ChorChecker::select(const syntax::Select& node, Span span, Statements& statements) {
  const auto sender = participant(node.sender);
  const auto receivers = participants(node.receivers);
  if (sender && receivers)
    statements.push_back({span, term::Select{*sender, node.left, *receivers}});
}

}  // namespace lqc::check
