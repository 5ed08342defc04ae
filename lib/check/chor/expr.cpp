// The entry points for checking a choreography, and its variables, tuples, sends and assignments.

#include <fmt/format.h>

#include "check/chor/chor_checker.hpp"
#include "check/types/constructors.hpp"
#include "check/types/resolve_types.hpp"
#include "core/print.hpp"
#include "support/overloaded.hpp"

namespace lqc::check {

namespace term = core::term;

TermPtr ChorChecker::infer(const syntax::Expr& expr, const TypeRef& expected) {
  const Span span = expr.span;
  const Guesses::Within within(context_.inference.guesses(), span);
  TypeRef hint = head(expected);
  if (hint && (hint->is(TypeTag::Unknown) || hint->is(TypeTag::Error))) hint = nullptr;
  TermPtr result = std::visit(
      Overloaded{
          [&](const syntax::NameExpr& node) { return name(node, expr, hint); },
          [&](const syntax::Located& node) { return located(node, span, hint); },
          [&](const syntax::Send& node) { return send(node, span, hint, false); },
          [&](const syntax::Call& node) { return call(node, expr, hint); },
          [&](const syntax::Tuple& node) {
            return hint && hint->is_located() ? bare(expr, hint) : tuple(node, span, hint);
          },
          [&](const syntax::Lambda& node) {
            return lambda(*node.function, resolve_header(context_, *node.function), false);
          },
          [&](const syntax::Block& node) { return block(node, span, hint); },
          [&](const syntax::If& node) { return branch(node, span, hint); },
          [&](const syntax::Match& node) { return match(node, span, hint); },
          [&](const syntax::While& node) { return loop(node, span); },
          [&](const syntax::For& node) { return loop(node, span); },
          [&](const syntax::ForLoc& node) { return loop(node, span); },
          [&](const syntax::Conclave& node) { return conclave(node, span, hint); },
          [&](const syntax::OnTeams& node) { return on_teams(node, span, hint); },
          [&](const syntax::Assign& node) { return assign(node, expr); },
          [&](const auto&) { return bare(expr, hint); },
      },
      expr.node);
  result->type = head(result->type);
  context_.limit_size(result->type, span);
  return result;
}

TermPtr ChorChecker::check(const syntax::Expr& expr, const TypeRef& expected) {
  return convert(infer(expr, expected), expected);
}

std::optional<ChorBinding> ChorChecker::find_variable(const syntax::Name& name) const {
  for (const Binding& binding : context_.scope.find(name.text)) {
    if (const auto* variable = std::get_if<ChorBinding>(&binding)) return *variable;
    const auto* id = std::get_if<core::TypeVariableId>(&binding);
    if (id != nullptr && is_location_kind(context_.kind_of(*id))) break;
  }
  return std::nullopt;
}

/// T-Var
TermPtr ChorChecker::variable(const ChorBinding& binding, const syntax::Name& name) {
  context_.record(name.span, {binding.variable});
  const TypeRef type = enclosure_.type_here(binding, name);
  if (type->is(TypeTag::Error)) return error_term(name.span);
  const core::VariableId id = enclosure_.reach(binding);
  return narrow(make_term(name.span, head(context_.program.variables[id].type), term::Variable{id}),
                type);
}

TermPtr ChorChecker::name(const syntax::NameExpr& node, const syntax::Expr& expr,
                          const TypeRef& expected) {
  const auto binding = node.qualifier ? std::nullopt : find_variable(node.name);
  const auto* chor =
      node.qualifier ? nullptr : std::get_if<core::ChorId>(context_.symbols.value(node.name));
  TermPtr value;
  if (binding) {
    value = variable(*binding, node.name);
  } else if (chor != nullptr) {
    context_.record(node.name.span, {*chor});
    value = make_term(node.name.span, context_.chor_types[*chor], term::ChorRef{*chor});
  } else if ((!expected || !expected->is_located()) &&
             !constructors_named(context_, node.qualifier.get(), node.name, true).empty()) {
    return construct(node, {}, expr.span, expected);
  } else {
    return bare(expr, expected);
  }
  value->span = expr.span;
  return with_arguments(std::move(value), node);
}

/// T-Pair
TermPtr ChorChecker::tuple(const syntax::Tuple& node, Span span, const TypeRef& expected) {
  if (node.elements.empty()) return make_term(span, nothing_type(), term::Nothing{});
  const bool guides = expected && expected->is(TypeTag::ChorTuple) &&
                      expected->parts.size() == node.elements.size();
  term::Tuple result;
  core::Type type{TypeTag::ChorTuple};
  for (const auto& element : node.elements) {
    const TypeRef hint = guides ? head(expected->parts[type.parts.size()]) : nullptr;
    TermPtr value = instantiate_to(infer(*element, hint), hint);
    if (hint && hint->is_located() && value->type->is(TypeTag::Nothing)) {
      value = convert(std::move(value), hint);
    }
    type.parts.push_back(value->type);
    result.elements.push_back(std::move(value));
  }
  return make_term(span, core::make_type(std::move(type)), std::move(result));
}

std::optional<LocationSet> ChorChecker::participants(const syntax::Set& set) {
  auto resolved = resolve_set(context_, set);
  if (resolved && !enclosure_.check_inside(*resolved, set.span)) return std::nullopt;
  return resolved;
}

std::optional<LocationSet> ChorChecker::participant(const syntax::Name& name) {
  auto resolved = resolve_location(context_, name);
  if (resolved && !enclosure_.check_inside(*resolved, name.span)) return std::nullopt;
  return resolved;
}

std::optional<LocationSet> ChorChecker::sender_of(const syntax::Send& node,
                                                  const core::Term& value) {
  const LocationSet& holders = value.type->set;
  if (node.sender) {
    auto sender = participant(*node.sender);
    if (!sender || context_.is_subset(*sender, holders)) return sender;
    enclosure_.report_not_held(value, *sender);
    return std::nullopt;
  }
  // In `c ~> B ~> C`, B passes it on.
  const auto* earlier = std::get_if<term::Send>(&value.node);
  if (auto one = earlier != nullptr ? context_.as_location(earlier->receivers) : std::nullopt) {
    return one;
  }
  if (auto one = context_.as_location(holders)) return one;

  Diagnostic& report = context_.error(
      Code::AmbiguousSender, value.span,
      fmt::format("{} is held by {}, so the sender must be named",
                  context_.quote(value.span, "this value"), context_.in_words(holders)));
  if (const auto sender = core::nameable_location(holders, context_.program)) {
    const Span end{value.span.file, value.span.end, value.span.end};
    report.suggest(Fix{"name one of them", end, " from " + *sender});
  }
  return std::nullopt;
}

/// T-Send
TermPtr ChorChecker::send(const syntax::Send& node, Span span, const TypeRef& expected,
                          bool may_infer) {
  const auto origin = node.sender ? find_set(context_, *node.sender) : std::nullopt;
  const TypeRef element = expected && expected->is_located() ? expected->element() : nullptr;
  TermPtr value = infer(*node.value, located_hint(element, origin.value_or(LocationSet())));
  const auto receivers = node.receivers ? participants(*node.receivers) : LocationSet();
  if (!node.receivers && !may_infer) {
    context_.error(Code::Syntax, span, "`~> _` works only on the condition of an `if` or a `while`")
        .note("name the receivers");
    return error_term(span);
  }
  if (!check_located(*value, "sent") || !receivers) return error_term(span);
  const auto sender = sender_of(node, *value);
  const TypeRef type = located_type(value->type->element(), value->type->set | *receivers);
  return make_term(span, type,
                   term::Send{std::move(value), sender.value_or(LocationSet()), *receivers,
                              node.receivers ? node.receivers->span : span, !node.receivers});
}

TermPtr ChorChecker::assign(const syntax::Assign& node, const syntax::Expr& expr) {
  const auto* target = std::get_if<syntax::NameExpr>(&node.target->node);
  const auto binding = target != nullptr ? find_variable(target->name) : std::nullopt;
  // Anything but `x = c` is local code that lacks its location, and is reported as that.
  if (!binding || node.op) return bare(expr, nullptr);
  context_.record(target->name.span, {binding->variable});
  if (!enclosure_.check_assignable(*binding, target->name)) return error_term(expr.span);
  TypeRef type = head(context_.program.variables[binding->variable].type);
  // The members outside the conclave keep their values. Replicas could not, and stay equal.
  if (type->is(TypeTag::Each)) type = enclosure_.type_here(*binding, target->name);
  if (!enclosure_.check_kept_equal(binding->variable, target->name) ||
      !enclosure_.check_inside(type->set, target->name.span)) {
    return error_term(expr.span);
  }
  return make_term(expr.span, nothing_type(),
                   term::Assign{binding->variable, check(*node.value, type)});
}

}  // namespace lqc::check
