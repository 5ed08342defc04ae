// Blocks, branches and loops in local code.

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "check/local/local_checker.hpp"
#include "check/local/slips.hpp"
#include "check/types/resolve_types.hpp"
#include "support/overloaded.hpp"

namespace lqc::check {

namespace expr = core::expr;

namespace {

bool breaks_out(const core::Expr& body) {
  if (std::holds_alternative<expr::Break>(body.node)) return true;
  const core::Expr* inner_body =
      std::visit(Overloaded{[](const expr::While& loop) { return loop.body.get(); },
                            [](const expr::ForRange& loop) { return loop.body.get(); },
                            [](const expr::ForEach& loop) { return loop.body.get(); },
                            [](const auto&) -> core::Expr* { return nullptr; }},
                 body.node);
  bool found = false;
  for_each_child(body, [&](const core::Expr& child) {
    found = found || (&child != inner_body && breaks_out(child));
  });
  return found;
}

/// A later branch's literals follow the first branch's number type.
TypeRef branch_hint(const TypeRef& expected, const TypeRef& first) {
  return first->is_number() ? first : expected;
}

}  // namespace

bool LocalChecker::never_finishes(const core::Expr& expr) const {
  const auto never = [&](const ExprPtr& part) { return part && never_finishes(*part); };
  return std::visit(
      Overloaded{
          [](const expr::Return&) { return true; },
          [](const expr::Break&) { return true; },
          [](const expr::Continue&) { return true; },
          [&](const expr::Call& e) { return e.function == context_.library_function("fail"); },
          [&](const expr::Block& e) {
            return never(e.result) || std::any_of(e.statements.begin(), e.statements.end(), never);
          },
          [&](const expr::If& e) { return never(e.else_branch) && never(e.then_branch); },
          [&](const expr::Match& e) {
            return std::all_of(e.arms.begin(), e.arms.end(),
                               [&](const auto& arm) { return never(arm.body); });
          },
          [](const expr::While& e) {
            const auto* constant = std::get_if<expr::Integer>(&e.condition->node);
            return constant != nullptr && constant->value != 0 && !breaks_out(*e.body);
          },
          [](const auto&) { return false; },
      },
      expr.node);
}

ExprPtr LocalChecker::visit(const syntax::Block& node, Span span, const TypeRef& expected) {
  const Scope::Block scope(context_.scope);
  expr::Block block;
  for (const syntax::Statement& written : node.statements) {
    block.statements.push_back(statement(written));
  }
  if (node.result) block.result = infer(*node.result, expected);
  const TypeRef type = block.result ? common_type({&block.result}, expected) : unit_type();
  ExprPtr result = make_expr(span, type, std::move(block));
  if (!node.result && never_finishes(*result)) result->type = context_.inference.fresh();
  return result;
}

ExprPtr LocalChecker::statement(const syntax::Statement& written) {
  return std::visit(Overloaded{
                        [&](const syntax::Let& node) { return let(node, written.span); },
                        [&](const syntax::Discard& node) { return infer(*node.value, nullptr); },
                        [&](const syntax::Function& node) {
                          if (node.is_chor) return choreographic(node.name.span);
                          ExprPtr closure = nested_function(node);
                          const core::LocalId local = declare(node.name, closure->type, false);
                          latent_effects_[local] = latent_effect(*closure);
                          return make_expr(
                              written.span, unit_type(),
                              expr::Let{{expr::Pattern::Form::Bind, local}, std::move(closure)});
                        },
                        [&](const auto&) { return choreographic(written.span); },
                    },
                    written.node);
}

ExprPtr LocalChecker::let(const syntax::Let& written, Span span) {
  const TypeRef declared =
      written.type ? resolve_type(context_, *written.type, Kind::Type) : nullptr;
  ExprPtr value = declared ? check(*written.value, declared) : infer(*written.value, nullptr);
  TypeRef type = declared ? declared : value->type;
  if (written.is_var && !declared) {
    const Guesses::Within within(context_.inference.guesses(), written.pattern->span);
    type = context_.inference.for_variable(type);
  }
  expr::Pattern pattern = irrefutable(*written.pattern, type, written.is_var);
  if (pattern.form == expr::Pattern::Form::Bind && !written.is_var && head(value->type)->io) {
    latent_effects_[pattern.local] = latent_effect(*value);
  }
  return make_expr(span, unit_type(), expr::Let{std::move(pattern), std::move(value)});
}

ExprPtr LocalChecker::visit(const syntax::If& node, Span span, const TypeRef& expected) {
  expr::If branch{check(*node.condition, simple_type(TypeTag::Bool))};
  branch.then_branch = infer(*node.then_branch, node.else_branch ? expected : nullptr);
  if (!node.else_branch) return make_expr(span, unit_type(), std::move(branch));
  branch.else_branch =
      infer(*node.else_branch, branch_hint(expected, head(branch.then_branch->type)));
  const TypeRef type = common_type({&branch.then_branch, &branch.else_branch}, expected);
  return make_expr(span, type, std::move(branch));
}

ExprPtr LocalChecker::visit(const syntax::Match& node, Span span, const TypeRef& expected) {
  expr::Match match{infer(*node.scrutinee, nullptr)};
  std::vector<Coverage> covered;
  bool patterns_are_sound = true;
  TypeRef hint = expected;
  for (const syntax::Match::Arm& written : node.arms) {
    const Scope::Block scope(context_.scope);
    std::optional<Coverage> coverage;
    expr::Match::Arm arm{whole_pattern(*written.pattern, match.scrutinee->type, false, coverage)};
    patterns_are_sound = patterns_are_sound && coverage;
    if (written.guard) {
      arm.guard = check(*written.guard, simple_type(TypeTag::Bool));
    } else if (coverage) {
      covered.push_back(std::move(*coverage));
    }
    arm.body = infer(*written.body, hint);
    hint = branch_hint(hint, head(arm.body->type));
    match.arms.push_back(std::move(arm));
  }
  if (patterns_are_sound)
    check_exhaustive(context_, covered, match.scrutinee->span, "this `match`");
  std::vector<ExprPtr*> bodies;
  bodies.reserve(match.arms.size());
  for (auto& arm : match.arms) bodies.push_back(&arm.body);
  const TypeRef type = common_type(bodies, expected);
  return make_expr(span, type, std::move(match));
}

ExprPtr LocalChecker::loop_body(const syntax::Expr& body) {
  ++loop_depth_;
  ExprPtr checked = infer(body, nullptr);
  --loop_depth_;
  return checked;
}

ExprPtr LocalChecker::visit(const syntax::While& node, Span span, const TypeRef& /*expected*/) {
  // A `break` in the condition would belong to no loop, or to the wrong one.
  const int depth = std::exchange(loop_depth_, 0);
  ExprPtr condition = check(*node.condition, simple_type(TypeTag::Bool));
  loop_depth_ = depth;
  return make_expr(span, unit_type(), expr::While{std::move(condition), loop_body(*node.body)});
}

ExprPtr LocalChecker::count(const syntax::For& loop, ExprPtr begin, ExprPtr end, Span span) {
  const TypeRef type = simple_type(TypeTag::Int);
  const expr::Pattern pattern = irrefutable(*loop.pattern, type, false);
  const core::LocalId counter =
      pattern.form == expr::Pattern::Form::Bind ? pattern.local : add_local("", type, false);
  return make_expr(
      span, unit_type(),
      expr::ForRange{counter, std::move(begin), std::move(end), loop_body(*loop.body)});
}

/// `for i in first..=last`. If nothing comes after `last`, the loop counts one behind i:
///
///   let is_top = last == INT_MAX;
///   let lag = (is_top & (first != INT_MIN)) as int;
///   for j in first - lag..last + (!is_top) as int { let i = j + lag; ... }
///
/// A loop over every int has no room to lag, and lacks only its 2^64th round.
ExprPtr LocalChecker::count_through(const syntax::For& loop, std::vector<ExprPtr> ends, Span span) {
  using Limits = std::numeric_limits<std::int64_t>;
  expr::Block block;
  const auto bind = [&](ExprPtr value) {
    return std::get<expr::Variable>(hold(value, block.statements)->node).local;
  };
  const auto apply = [&](BinaryOp op, core::LocalId left, ExprPtr right) {
    return apply_binary(op, variable(left, span), std::move(right), span);
  };
  const auto constant = [&](std::int64_t n) {
    return make_expr(span, int_type(), expr::Integer{n});
  };
  const auto as_int = [&](ExprPtr flag) {
    return make_expr(span, int_type(), expr::Cast{std::move(flag)});
  };
  const core::LocalId first = bind(std::move(ends[0]));
  const core::LocalId last = bind(std::move(ends[1]));
  const core::LocalId is_top = bind(apply(BinaryOp::Equal, last, constant(Limits::max())));
  const core::LocalId lag = bind(as_int(
      apply(BinaryOp::BitAnd, is_top, apply(BinaryOp::NotEqual, first, constant(Limits::min())))));

  expr::ForRange rounds{
      add_local("", int_type(), false), apply(BinaryOp::Subtract, first, variable(lag, span)),
      apply(BinaryOp::Add, last, as_int(apply(BinaryOp::NotEqual, last, constant(Limits::max()))))};
  expr::Block round;
  round.statements.push_back(
      make_expr(span, unit_type(),
                expr::Let{irrefutable(*loop.pattern, int_type(), false),
                          apply(BinaryOp::Add, rounds.counter, variable(lag, span))}));
  round.statements.push_back(loop_body(*loop.body));
  rounds.body = make_expr(span, unit_type(), std::move(round));
  block.statements.push_back(make_expr(span, unit_type(), std::move(rounds)));
  return make_expr(span, unit_type(), std::move(block));
}

ExprPtr LocalChecker::visit(const syntax::For& node, Span span, const TypeRef& /*expected*/) {
  ExprPtr sequence = infer(*node.sequence, nullptr);
  const Scope::Block scope(context_.scope);
  TypeRef type = head(sequence->type);
  if (context_.is_range(*type)) {
    if (auto ends = take_inclusive_ends(*sequence); !ends.empty()) {
      return count_through(node, std::move(ends), span);
    }
    if (auto* ends = std::get_if<expr::Aggregate>(&sequence->node)) {
      return count(node, std::move(ends->elements[0]), std::move(ends->elements[1]), span);
    }
    const core::LocalId range = add_local("", type, false);
    const auto end = [&](std::uint32_t field) {
      return make_expr(span, simple_type(TypeTag::Int), expr::Field{variable(range, span), field});
    };
    expr::Block block;
    block.statements.push_back(make_expr(
        span, unit_type(), expr::Let{{expr::Pattern::Form::Bind, range}, std::move(sequence)}));
    block.statements.push_back(count(node, end(0), end(1), span));
    return make_expr(span, unit_type(), std::move(block));
  }
  if (context_.is_step_range(*type)) return count_in_steps(node, std::move(sequence), span);
  if (type->is(TypeTag::Locs)) {
    type = core::array_type(set_type(TypeTag::Loc, type->set));
    std::vector<ExprPtr> set;
    set.push_back(std::move(sequence));
    sequence = call_library("members", type, node.sequence->span, std::move(set));
  }
  TypeRef element = context_.inference.fresh();
  if (type->is(TypeTag::Error)) {
    element = type;
  } else if (context_.axes_of(type) == 1) {
    element = type->element();
  } else if (context_.axes_of(type) > 1) {
    context_
        .error(Code::TypeMismatch, node.sequence->span,
               "`for` needs an array with one axis, not " + context_.show(type))
        .note("loop over `flatten(a)` for its elements, or over `0..len(a)` for its first index");
    element = error_type();
  } else if (!context_.inference.unify(type, core::array_type(element))) {
    Diagnostic& report =
        context_.error(Code::TypeMismatch, node.sequence->span,
                       "`for` needs a range, an array or a set, not " + context_.show(type));
    advise_listing(context_, report, type);
    element = error_type();
  }
  expr::Pattern pattern = irrefutable(*node.pattern, element, false);
  return make_expr(span, unit_type(),
                   expr::ForEach{std::move(pattern), std::move(sequence), loop_body(*node.body)});
}

ExprPtr LocalChecker::visit(const syntax::Return& node, Span span, const TypeRef& /*expected*/) {
  if (function_.origin == core::Function::Origin::Fragment) {
    context_.error(Code::Syntax, span, "`return` works only in a `fn` or a closure")
        .note("the value of a `chor`, or of `A.{ }`, is its last expression");
    return error_expr(span);
  }
  ExprPtr value = node.value ? infer(*node.value, function_.result)
                             : make_expr(span, unit_type(), expr::Aggregate{});
  return make_expr(span, context_.inference.fresh(),
                   expr::Return{coerce(std::move(value), function_.result)});
}

bool LocalChecker::check_in_loop(std::string_view keyword, Span span) const {
  if (loop_depth_ > 0) return true;
  Diagnostic& report = context_.error(
      Code::Syntax, span, fmt::format("`{}` works only in the body of a local loop", keyword));
  if (site_ != nullptr) {
    report.note("to leave a choreographic loop early, use `while` with a `var` in its condition");
  }
  return false;
}

ExprPtr LocalChecker::visit(const syntax::Break& /*node*/, Span span, const TypeRef& /*expected*/) {
  if (!check_in_loop("break", span)) return error_expr(span);
  return make_expr(span, context_.inference.fresh(), expr::Break{});
}

ExprPtr LocalChecker::visit(const syntax::Continue& /*node*/, Span span,
                            const TypeRef& /*expected*/) {
  if (!check_in_loop("continue", span)) return error_expr(span);
  return make_expr(span, context_.inference.fresh(), expr::Continue{});
}

}  // namespace lqc::check
