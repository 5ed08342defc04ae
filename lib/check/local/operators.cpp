// Operators and assignment.

#include <fmt/format.h>

#include "check/local/local_checker.hpp"
#include "check/local/slips.hpp"
#include "check/types/resolve_types.hpp"

namespace lqc::check {

namespace expr = core::expr;

namespace {

bool is_shift(BinaryOp op) {
  return op == BinaryOp::ShiftLeft || op == BinaryOp::ShiftRight;
}

std::string quoted(std::string_view text) {
  return fmt::format("`{}`", text);
}

bool can_be_defined(BinaryOp op) {
  return is_operator_name(spelling(op));
}

bool is_constant(const core::Expr& code) {
  return std::holds_alternative<expr::Integer>(code.node) ||
         std::holds_alternative<expr::Real>(code.node);
}

}  // namespace

ExprPtr LocalChecker::visit(const syntax::Unary& node, Span span, const TypeRef& expected) {
  const bool negates = node.op == UnaryOp::Negate;
  if (const auto* literal = std::get_if<syntax::IntLiteral>(&node.operand->node);
      negates && literal != nullptr) {
    return integer(*literal, true, span, expected);
  }
  ExprPtr operand = infer(*node.operand, arithmetic_hint(expected));
  if (negates) {
    const Span symbol{span.file, span.begin, span.begin + 1};
    return record_operator(apply_negation(std::move(operand), span), symbol);
  }
  return apply_not(std::move(operand), span);
}

ExprPtr LocalChecker::apply_not(ExprPtr operand, Span span) {
  const TypeRef type = operand->type;
  if (context_.axes_of(type) > 0) {
    return lift_unary(std::move(operand), span,
                      [&](ExprPtr x) { return apply_not(std::move(x), span); });
  }
  require(Requirement::Need::Bits, type, span, "`!`");
  return make_expr(span, type, expr::Unary{UnaryOp::Not, std::move(operand)});
}

ExprPtr LocalChecker::apply_negation(ExprPtr operand, Span span) {
  const TypeRef type = operand->type;
  if (const auto* real = std::get_if<expr::Real>(&operand->node)) {
    return make_expr(span, type, expr::Real{-real->value});
  }
  if (context_.axes_of(type) > 0) {
    return lift_unary(std::move(operand), span,
                      [&](ExprPtr x) { return apply_negation(std::move(x), span); });
  }
  if (is_declared_type(type)) {
    std::vector<ExprPtr> operands;
    operands.push_back(std::move(operand));
    return call_operator("-", std::move(operands), span);
  }
  require(Requirement::Need::Number, type, span, "`-`");
  return make_expr(span, type, expr::Unary{UnaryOp::Negate, std::move(operand)});
}

/// That a defined operator gives a declared type says nothing about its operands.
TypeRef LocalChecker::arithmetic_hint(const TypeRef& expected) const {
  return expected && is_declared_type(expected) ? nullptr : expected;
}

void LocalChecker::require_operand(BinaryOp op, const TypeRef& type, Span span) {
  using Need = Requirement::Need;
  Need need = Need::Data;
  if (op == BinaryOp::Add) {
    need = Need::Addable;
  } else if (op <= BinaryOp::Remainder) {
    need = Need::Number;
  } else if (op <= BinaryOp::BitXor) {
    need = Need::Bits;
  } else if (is_shift(op)) {
    need = Need::Integer;
  }
  require(need, type, span, quoted(spelling(op)));
}

ExprPtr LocalChecker::visit(const syntax::Binary& node, Span span, const TypeRef& expected) {
  if (node.op == BinaryOp::And || node.op == BinaryOp::Or) {
    const TypeRef boolean = simple_type(TypeTag::Bool);
    return make_expr(
        span, boolean,
        expr::Binary{node.op, check(*node.left, boolean), check(*node.right, boolean)});
  }
  const TypeRef hint = is_comparison(node.op) ? nullptr : arithmetic_hint(expected);
  // In `2 * x` it is x that says what the 2 is.
  const bool right_first =
      !is_shift(node.op) && !is_flexible_number(*node.right) && is_flexible_number(*node.left);
  const syntax::Expr& other = right_first ? *node.left : *node.right;
  ExprPtr first = infer(right_first ? *node.right : *node.left, hint);
  const TypeRef guide = is_comparison(node.op) ? first->type : element_guide(first->type);
  TypeRef other_hint = is_shift(node.op) ? nullptr : head(guide);
  if (can_be_defined(node.op) && is_declared_type(guide)) {
    other_hint = operand_hint(node.op, guide, other, right_first);
  } else if (node.op == BinaryOp::Add && other_hint->is(TypeTag::Array)) {
    other_hint = hint;  // The other's elements may be wider.
  }
  ExprPtr second = infer(other, other_hint);
  if (right_first) std::swap(first, second);
  return record_operator(apply_binary(node.op, std::move(first), std::move(second), span),
                         node.symbol);
}

ExprPtr LocalChecker::apply_binary(BinaryOp op, ExprPtr left, ExprPtr right, Span span) {
  if (is_elementwise(op, left->type, right->type))
    return lift_binary(op, std::move(left), std::move(right), span);
  if (refuse_array_order(op, left->type, right->type, span)) return error_expr(span);
  if (can_be_defined(op) && (is_declared_type(left->type) || is_declared_type(right->type))) {
    std::vector<ExprPtr> operands;
    operands.push_back(std::move(left));
    operands.push_back(std::move(right));
    return call_operator(spelling(op), std::move(operands), span);
  }
  if (op == BinaryOp::Multiply && refuse_repetition(context_, *left, *right, span)) {
    return error_expr(span);
  }
  TypeRef type = head(left->type);
  if (is_shift(op)) {
    require_operand(op, right->type, right->span);
  } else if (is_constant(*left) && !is_constant(*right)) {
    type = common_type({&right, &left}, nullptr);  // It is the 2 that is wrong in `2 * text`.
  } else {
    type = common_type({&left, &right}, nullptr);
  }
  require_operand(op, type, span);
  return make_expr(span, is_comparison(op) ? simple_type(TypeTag::Bool) : type,
                   expr::Binary{op, std::move(left), std::move(right)});
}

ExprPtr LocalChecker::visit(const syntax::Cast& node, Span span, const TypeRef& /*expected*/) {
  const TypeRef target =
      resolve_type(context_, {node.type.span, syntax::NamedType{node.type}}, Kind::Type);
  // `18446744073709551615 as u64` has no `int` to start from.
  const bool is_direct = target->is_number() && target->number().exceeds_int() &&
                         std::holds_alternative<syntax::IntLiteral>(node.value->node);
  ExprPtr value = infer(*node.value, is_direct ? target : nullptr);
  require(Requirement::Need::Number, target, node.type.span, "the type after `as`");
  return apply_cast(std::move(value), target, span);
}

ExprPtr LocalChecker::apply_cast(ExprPtr value, const TypeRef& target, Span span) {
  if (context_.axes_of(value->type) > 0) {
    return lift_unary(std::move(value), span,
                      [&](ExprPtr x) { return apply_cast(std::move(x), target, span); });
  }
  require(Requirement::Need::Castable, value->type, value->span, "`as`");
  return make_expr(span, target, expr::Cast{std::move(value)});
}

ExprPtr LocalChecker::visit(const syntax::Assign& node, Span span, const TypeRef& /*expected*/) {
  const auto* tuple = std::get_if<syntax::Tuple>(&node.target->node);
  if (tuple != nullptr && !tuple->elements.empty() && !node.op) return assign_tuple(node, span);
  ExprPtr target = place(*node.target);
  const bool shifts = node.op && is_shift(*node.op);
  const bool may_be_defined = node.op && can_be_defined(*node.op);
  const bool is_slice = std::holds_alternative<expr::Slice>(target->node);
  TypeRef guide = node.op ? element_guide(target->type) : target->type;
  if (is_slice && is_flexible_number(*node.value)) guide = head(target->type)->element();
  TypeRef hint = shifts ? nullptr : guide;
  if (may_be_defined && is_declared_type(guide))
    hint = operand_hint(*node.op, guide, *node.value, false);
  ExprPtr value = infer(*node.value, hint);
  if (assigns_elements(node, *target, value->type)) {
    return assign_elements(node, std::move(target), std::move(value), span);
  }
  if (may_be_defined && (is_declared_type(target->type) || is_declared_type(value->type))) {
    return assign_by_operator(node, std::move(target), std::move(value), span);
  }
  if (shifts) {
    require_operand(*node.op, value->type, value->span);
  } else {
    value = coerce(std::move(value), target->type);
  }
  if (node.op) require_operand(*node.op, target->type, span);
  return make_expr(span, unit_type(), expr::Assign{node.op, std::move(target), std::move(value)});
}

}  // namespace lqc::check
