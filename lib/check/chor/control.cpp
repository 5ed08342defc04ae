// Branches, loops and conclaves. Who must know a condition is decided later, by projection.

#include "check/chor/chor_checker.hpp"
#include "check/local/local_checker.hpp"
#include "check/local/slips.hpp"
#include "check/types/resolve_types.hpp"

namespace lqc::check {

namespace term = core::term;

TermPtr ChorChecker::condition(const syntax::Expr& expr) {
  const TypeRef boolean = simple_type(TypeTag::Bool);
  const auto* told = std::get_if<syntax::Send>(&expr.node);
  TermPtr value = told != nullptr ? send(*told, expr.span, located_hint(boolean), true)
                                  : infer(expr, located_hint(boolean));
  if (check_located(*value, "a condition") &&
      !context_.inference.unify(value->type->element(), boolean)) {
    context_.mismatch(value->span, boolean, value->type->element());
  }
  return value;
}

/// T-If
TermPtr ChorChecker::branch(const syntax::If& node, Span span, const TypeRef& expected) {
  const TypeRef hint = node.else_branch ? expected : nothing_type();
  term::If result{condition(*node.condition)};
  result.then_branch = infer(*node.then_branch, hint);
  const Span end{span.file, span.end - 1, span.end};
  result.else_branch = node.else_branch ? infer(*node.else_branch, hint)
                                        : make_term(end, nothing_type(), term::Nothing{});
  const TypeRef type = join({&result.then_branch, &result.else_branch}, hint);
  return make_term(span, type, std::move(result));
}

TermPtr ChorChecker::loop(const syntax::While& node, Span span) {
  TermPtr test = condition(*node.condition);
  return make_term(span, nothing_type(),
                   term::While{std::move(test), check(*node.body, nothing_type())});
}

TermPtr ChorChecker::loop(const syntax::For& node, Span span) {
  TermPtr sequence = infer(*node.sequence, located_hint(nullptr));
  TypeRef type = error_type();
  if (check_located(*sequence, "looped over")) {
    const TypeRef local = head(sequence->type->element());
    const TypeRef element = context_.inference.fresh();
    if (context_.is_range(*local) || context_.is_step_range(*local)) {
      type = located_type(simple_type(TypeTag::Int), sequence->type->set);
    } else if (context_.axes_of(local) == 1) {
      type = located_type(local->element(), sequence->type->set);
      const Span whole = sequence->span;
      sequence = derive(std::move(sequence), whole, [&](ExprPtr array) {
        return make_expr(whole, array_type(local->element()),
                         core::expr::Field{std::move(array), 0});
      });
    } else if (!local->is(TypeTag::Error) && context_.inference.unify(local, array_type(element))) {
      type = located_type(element, sequence->type->set);
    } else if (!local->is(TypeTag::Error)) {
      Diagnostic& report =
          context_.error(Code::TypeMismatch, sequence->span,
                         "`for` needs a range or an array, not " + context_.show(local));
      if (local->is(TypeTag::Locs)) report.note("visit the members of a set with `for loc W in S`");
      advise_listing(context_, report, local);
    }
  }
  const Scope::Block scope(context_.scope);
  const Span at = node.pattern->span;
  const auto* name = std::get_if<syntax::NamePattern>(&node.pattern->node);
  const bool is_plain = name != nullptr && !name->holders;
  const auto element =
      enclosure_.declare(is_plain ? name->name : syntax::Name{"", at}, type, false);
  term::Block body;
  if (!is_plain)
    bind(*node.pattern, make_term(at, type, term::Variable{element}), false, body.statements);
  body.result = check(*node.body, nothing_type());
  return make_term(
      span, nothing_type(),
      term::For{element, std::move(sequence),
                is_plain ? std::move(body.result)
                         : make_term(node.body->span, nothing_type(), std::move(body))});
}

TermPtr ChorChecker::loop(const syntax::ForLoc& node, Span span) {
  const LocationSet members = participants(*node.members).value_or(enclosure_.conclave());
  core::TypeVariable variable{node.name.text, node.name.span, Kind::Loc, members};
  variable.is_picked = true;
  const core::TypeVariableId id = context_.program.type_variables.add(std::move(variable));
  const Scope::Block scope(context_.scope);
  context_.scope.bind(node.name.text, id);
  enclosure_.set_binders(id, enclosure_.knowers(members) | members);
  return make_term(span, nothing_type(),
                   term::ForLoc{id, members, check(*node.body, nothing_type())});
}

TermPtr ChorChecker::conclave(const syntax::Conclave& node, Span span, const TypeRef& expected) {
  const auto members = participants(node.members);
  if (!members) return error_term(span);
  enclosure_.enter_conclave(*members, node.members.span);
  TermPtr body = infer(*node.body, expected);
  const bool crosses = enclosure_.check_crosses(body->type, body->span, "the result");
  enclosure_.leave_conclave();
  const TypeRef type = crosses ? body->type : error_type();
  return make_term(span, type, term::Conclave{*members, std::move(body)});
}

}  // namespace lqc::check
