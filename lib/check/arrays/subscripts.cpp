// What stands between the brackets of an array, and ranges with a step.

#include <fmt/format.h>

#include <algorithm>

#include "check/local/local_checker.hpp"

namespace lqc::check {

namespace expr = core::expr;

namespace {

std::string counted(std::size_t count, std::string_view one, std::string_view many) {
  return fmt::format("{} {}", count, count == 1 ? one : many);
}

}  // namespace

expr::Slice::Axis LocalChecker::subscript(const syntax::Expr& written, std::size_t axes_left) {
  if (const auto* range = std::get_if<syntax::Range>(&written.node)) {
    return {true, range->begin ? check(*range->begin, int_type()) : nullptr, range_end(*range),
            range->step ? check(*range->step, int_type()) : nullptr};
  }
  ExprPtr value = infer(written, int_type());
  const TypeRef type = head(value->type);
  if (context_.is_range(*type) || context_.is_step_range(*type)) return {false, std::move(value)};
  return {false, coerce(std::move(value), shape_type(type->is(TypeTag::Tuple) ? axes_left : 1))};
}

/// `base` is a `[T]`, an ArrayN or a string.
ExprPtr LocalChecker::index_array(ExprPtr base, const syntax::Index& node, Span span) {
  const TypeRef type = head(base->type);
  const std::size_t axes = std::max<std::size_t>(context_.axes_of(type), 1);
  const std::size_t given = node.indices.size();
  expr::Slice slice{std::move(base)};
  std::size_t ranges = 0;
  bool is_tuple = false;
  for (const syntax::ExprPtr& written : node.indices) {
    const auto& axis = slice.axes.emplace_back(subscript(*written, given == 1 ? axes : 1));
    const TypeRef kind = axis.is_written_range ? context_.range_type() : head(axis.begin->type);
    if (kind->is(TypeTag::Error)) return error_expr(span);
    ranges += kind->is(TypeTag::Data) ? 1 : 0;
    is_tuple = kind->is(TypeTag::Tuple);
  }
  if (given != axes && !is_tuple) return wrong_index_count(type, node, span);
  if (type->is(TypeTag::String)) return slice_string(std::move(slice), ranges > 0, span);
  if (ranges > 0) {
    const TypeRef part =
        type->is(TypeTag::Array) ? type : context_.array_of(ranges, type->element());
    return make_expr(span, part, std::move(slice));
  }
  expr::Aggregate indices;
  for (auto& axis : slice.axes) indices.elements.push_back(std::move(axis.begin));
  ExprPtr position = given == 1 ? std::move(indices.elements.front())
                                : make_expr(span, shape_type(axes), std::move(indices));
  return make_expr(span, type->element(), expr::Index{std::move(slice.base), std::move(position)});
}

ExprPtr LocalChecker::wrong_index_count(const TypeRef& array, const syntax::Index& node,
                                        Span span) {
  const std::size_t axes = std::max<std::size_t>(context_.axes_of(array), 1);
  const std::size_t given = node.indices.size();
  Diagnostic& report = context_.error(Code::TypeMismatch, span,
                                      fmt::format("{} takes {}, not {}", context_.show(array),
                                                  counted(axes, "index", "indices"), given));
  if (given < axes) {
    std::string rest;
    for (std::size_t axis = given; axis < axes; ++axis) rest += ", ..";
    const Span last = node.indices.back()->span;
    report.suggest(Fix{"take all of each other axis", {last.file, last.end, last.end}, rest});
  } else if (array->is(TypeTag::Array)) {
    report.note("nested arrays are indexed as `a[i][j]`, and an `Array2` as `a[i, j]`");
  }
  return error_expr(span);
}

ExprPtr LocalChecker::slice_string(expr::Slice slice, bool is_range, Span span) {
  const expr::Slice::Axis& axis = slice.axes.front();
  const bool has_step =
      axis.step || (axis.begin && context_.is_step_range(*head(axis.begin->type)));
  if (is_range && !has_step) return make_expr(span, simple_type(TypeTag::String), std::move(slice));
  context_
      .error(Code::TypeMismatch, span,
             is_range ? "a slice of a `string` cannot have a step"
                      : "a value of type `string` cannot be indexed")
      .note("take a slice, `s[i..j]`, or index `chars(s)`");
  return error_expr(span);
}

/// `for i in r`, where r is a StepRange:
///
///   let first = _first(r); for j in 0.._rounds(r) { let i = first + j * r.step; ... }
ExprPtr LocalChecker::count_in_steps(const syntax::For& loop, ExprPtr range, Span span) {
  expr::Block block;
  const core::LocalId whole = std::get<expr::Variable>(hold(range, block.statements)->node).local;
  const auto ask = [&](const std::string& function) {
    std::vector<ExprPtr> arguments;
    arguments.push_back(variable(whole, range->span));
    return call_library(function, int_type(), range->span, std::move(arguments));
  };
  ExprPtr first = ask("_first");
  hold(first, block.statements);
  expr::ForRange rounds{add_local("", int_type(), false),
                        make_expr(span, int_type(), expr::Integer{0}), ask("_rounds")};
  ExprPtr step = make_expr(span, int_type(), expr::Field{variable(whole, span), 2});
  ExprPtr distance =
      apply_binary(BinaryOp::Multiply, variable(rounds.counter, span), std::move(step), span);
  expr::Block round;
  round.statements.push_back(make_expr(
      span, unit_type(),
      expr::Let{irrefutable(*loop.pattern, int_type(), false),
                apply_binary(BinaryOp::Add, std::move(first), std::move(distance), span)}));
  round.statements.push_back(loop_body(*loop.body));
  rounds.body = make_expr(span, unit_type(), std::move(round));
  block.statements.push_back(make_expr(span, unit_type(), std::move(rounds)));
  return make_expr(span, unit_type(), std::move(block));
}

}  // namespace lqc::check
