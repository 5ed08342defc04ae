// Operators on arrays. Each is checked as the same operator on their elements.

#include <fmt/format.h>

#include "check/local/local_checker.hpp"

namespace lqc::check {

namespace expr = core::expr;

TypeRef LocalChecker::element_or_self(const TypeRef& type) const {
  return type && context_.axes_of(type) > 0 ? head(head(type)->element()) : type;
}

/// What an operand of this type suggests for the other, which may be an array or a scalar. Elements
/// that are not known yet suggest nothing: as a hint, their type could become that of a whole
/// array.
TypeRef LocalChecker::element_guide(const TypeRef& type) {
  TypeRef element = element_or_self(type);
  const bool is_open = context_.axes_of(type) > 0 && element->is(TypeTag::Unknown);
  return is_open ? context_.inference.fresh() : element;
}

/// Makes `value` an operand. Gives what stands for it, or for its element, in the body.
ExprPtr LocalChecker::add_operand(Lifting& lifting, ExprPtr value) {
  if (std::holds_alternative<expr::Integer>(value->node) ||
      std::holds_alternative<expr::Real>(value->node)) {
    return value;
  }
  const Span span = value->span;
  const bool is_array = context_.axes_of(value->type) > 0;
  if (is_array && !lifting.array) lifting.array = value->type;
  if (is_array && context_.axes_of(value->type) != context_.axes_of(lifting.array)) {
    context_
        .error(Code::TypeMismatch, span,
               fmt::format("{} cannot be combined with {}, element by element",
                           context_.show(lifting.array), context_.show(value->type)))
        .note("the shapes must be equal, or one side a scalar: there is no broadcasting");
    return error_expr(span);
  }
  const core::LocalId local = add_local("", element_or_self(value->type), false);
  lifting.node.operands.push_back({local, std::move(value), is_array});
  return variable(local, span);
}

ExprPtr LocalChecker::lift(Lifting lifting, ExprPtr body, Span span) {
  if (head(body->type)->is(TypeTag::Error)) return error_expr(span);
  const TypeRef type = context_.array_of(context_.axes_of(lifting.array), body->type);
  lifting.node.body = std::move(body);
  return make_expr(span, type, std::move(lifting.node));
}

ExprPtr LocalChecker::lift_unary(ExprPtr array, Span span,
                                 const std::function<ExprPtr(ExprPtr)>& apply) {
  Lifting lifting;
  ExprPtr element = add_operand(lifting, std::move(array));
  return lift(std::move(lifting), apply(std::move(element)), span);
}

/// An operator that a program defines for whole arrays, such as a matrix's product, comes first.
bool LocalChecker::is_elementwise(BinaryOp op, const TypeRef& left, const TypeRef& right) {
  if (context_.axes_of(left) == 0 && context_.axes_of(right) == 0) return false;
  return !is_comparison(op) && suitable_operators(spelling(op), {left, right}).empty();
}

/// In `zeros(n) + z` it is z that says what the zeros are.
ExprPtr LocalChecker::combine_elements(BinaryOp op, ExprPtr x, ExprPtr y, Span span) {
  if (head(x->type)->is(TypeTag::Unknown) || head(y->type)->is(TypeTag::Unknown)) {
    if (op == BinaryOp::Add || op == BinaryOp::Subtract) context_.inference.unify(x->type, y->type);
  }
  return apply_binary(op, std::move(x), std::move(y), span);
}

ExprPtr LocalChecker::lift_binary(BinaryOp op, ExprPtr left, ExprPtr right, Span span) {
  Lifting lifting;
  ExprPtr x = add_operand(lifting, std::move(left));
  ExprPtr y = add_operand(lifting, std::move(right));
  if (head(x->type)->is(TypeTag::Array) != head(y->type)->is(TypeTag::Array) &&
      !is_declared_type(x->type) && !is_declared_type(y->type)) {
    const core::Expr& list = head(x->type)->is(TypeTag::Array) ? *x : *y;
    context_.mismatch(list.span, lifting.array, list.type);
    return error_expr(span);
  }
  return lift(std::move(lifting), combine_elements(op, std::move(x), std::move(y), span), span);
}

/// Arrays are in order part by part, as all values are. But whoever writes `a < b` wants a mask.
bool LocalChecker::refuse_array_order(BinaryOp op, const TypeRef& left, const TypeRef& right,
                                      Span span) const {
  const bool is_array = context_.axes_of(left) > 0;
  if (!is_comparison(op) || (!is_array && context_.axes_of(right) == 0)) return false;
  const bool is_equality = op == BinaryOp::Equal || op == BinaryOp::NotEqual;
  const bool has_number = head(left)->is_number() || head(right)->is_number();
  if (is_equality && !has_number) return false;
  context_
      .error(Code::TypeMismatch, span,
             fmt::format("`{}` does not compare arrays element by element", spelling(op)))
      .note(fmt::format("for an array of bools, write `map(a, |x| x {} limit)`", spelling(op)));
  return true;
}

/// Whether the assignment is made for each element of `target`: `a += b`, or `a[..] = scalar`.
bool LocalChecker::assigns_elements(const syntax::Assign& node, const core::Expr& target,
                                    const TypeRef& value) {
  if (node.op)
    return context_.axes_of(target.type) > 0 && is_elementwise(*node.op, target.type, value);
  if (!std::holds_alternative<expr::Slice>(target.node)) return false;
  Inference& inference = context_.inference;
  const TypeRef element = head(head(target.type)->element());
  const bool is_array = head(value)->is(TypeTag::Array) || context_.axes_of(value) > 0;
  if (inference.could_fit(value, target.type)) return false;
  return !is_array || (!element->is(TypeTag::Unknown) && inference.could_fit(value, element));
}

ExprPtr LocalChecker::assign_elements(const syntax::Assign& node, ExprPtr target, ExprPtr value,
                                      Span span) {
  const TypeRef element = head(target->type)->element();
  Lifting lifting{.array = target->type};
  const core::LocalId old = add_local("", element, false);
  lifting.node.operands.push_back({old, nullptr, true});
  ExprPtr body;
  if (node.op) {
    body = combine_elements(*node.op, variable(old, target->span),
                            add_operand(lifting, std::move(value)), span);
  } else {
    body = variable(add_local("", value->type, false), value->span);
    lifting.node.operands.push_back({std::get<expr::Variable>(body->node).local, std::move(value)});
  }
  lifting.node.body = coerce(std::move(body), element);
  ExprPtr result = make_expr(span, target->type, std::move(lifting.node));
  return make_expr(span, unit_type(),
                   expr::Assign{std::nullopt, std::move(target), std::move(result)});
}

}  // namespace lqc::check
