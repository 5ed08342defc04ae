// `(a, b) = (b, a + b)` becomes
//
//   { let first = b; let second = a + b; a = first; b = second; }
//
// So the whole right side comes first, and then each place with its indices, from left to right.

#include "check/local/local_checker.hpp"

namespace lqc::check {

namespace expr = core::expr;

ExprPtr LocalChecker::assign_tuple(const syntax::Assign& node, Span span) {
  ExprPtr places = tuple_of_places(*node.target);
  expr::Block block;
  ExprPtr values = hold_parts(check(*node.value, places->type), *places, block.statements);
  assign_parts(std::move(places), std::move(values), block.statements);
  return make_expr(span, unit_type(), std::move(block));
}

/// A place, or an Aggregate of what this gives.
ExprPtr LocalChecker::tuple_of_places(const syntax::Expr& target) {
  const auto* tuple = std::get_if<syntax::Tuple>(&target.node);
  if (tuple == nullptr) return place(target);
  expr::Aggregate places;
  std::vector<TypeRef> types;
  types.reserve(tuple->elements.size());
  for (const syntax::ExprPtr& element : tuple->elements) {
    types.push_back(places.elements.emplace_back(tuple_of_places(*element))->type);
  }
  return make_expr(target.span, core::tuple_type(std::move(types)), std::move(places));
}

/// Gives a variable for each place, in Aggregates like those of `places`. A tuple that is written
/// out is never made.
ExprPtr LocalChecker::hold_parts(ExprPtr value, const core::Expr& places,
                                 std::vector<ExprPtr>& statements) {
  const auto* wanted = std::get_if<expr::Aggregate>(&places.node);
  const TypeRef type = head(value->type);
  if (wanted == nullptr || !type->is(TypeTag::Tuple) ||
      type->parts.size() != wanted->elements.size()) {
    return hold(value, statements);
  }
  if (!std::holds_alternative<expr::Aggregate>(value->node)) {
    const Span span = value->span;
    const core::LocalId whole = std::get<expr::Variable>(hold(value, statements)->node).local;
    expr::Aggregate fields;
    for (std::uint32_t i = 0; i < type->parts.size(); ++i) {
      fields.elements.push_back(
          make_expr(span, type->parts[i], expr::Field{variable(whole, span), i}));
    }
    value->node = std::move(fields);
  }
  std::vector<ExprPtr>& parts = std::get<expr::Aggregate>(value->node).elements;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    parts[i] = hold_parts(std::move(parts[i]), *wanted->elements[i], statements);
  }
  return value;
}

void LocalChecker::assign_parts(ExprPtr places, ExprPtr values, std::vector<ExprPtr>& statements) {
  auto* targets = std::get_if<expr::Aggregate>(&places->node);
  if (targets == nullptr) {
    const Span span = places->span;
    statements.push_back(make_expr(
        span, unit_type(), expr::Assign{std::nullopt, std::move(places), std::move(values)}));
    return;
  }
  // If it is none, an error has been reported, or the right side never finishes.
  auto* parts = std::get_if<expr::Aggregate>(&values->node);
  for (std::size_t i = 0; parts != nullptr && i < parts->elements.size(); ++i) {
    assign_parts(std::move(targets->elements[i]), std::move(parts->elements[i]), statements);
  }
}

}  // namespace lqc::check
