// Operators and assignment.

#include <fmt/core.h>

#include "check/local/local_checker.hpp"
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

}  // namespace

ExprPtr LocalChecker::visit(const syntax::Unary& node, Span span, const TypeRef& expected) {
  const bool negates = node.op == UnaryOp::Negate;
  if (const auto* literal = std::get_if<syntax::IntLiteral>(&node.operand->node);
      negates && literal != nullptr) {
    return integer(*literal, true, span, expected);
  }
  ExprPtr operand = infer(*node.operand, expected);
  const TypeRef type = operand->type;
  if (const auto* real = std::get_if<expr::Real>(&operand->node); negates && real != nullptr) {
    return make_expr(span, type, expr::Real{-real->value});
  }
  require(negates ? Requirement::Need::Number : Requirement::Need::Bits, type, span,
          quoted(spelling(node.op)));
  return make_expr(span, type, expr::Unary{node.op, std::move(operand)});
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
  const TypeRef boolean = simple_type(TypeTag::Bool);
  expr::Binary binary{node.op};
  if (node.op == BinaryOp::And || node.op == BinaryOp::Or) {
    binary.left = check(*node.left, boolean);
    binary.right = check(*node.right, boolean);
    return make_expr(span, boolean, std::move(binary));
  }
  const TypeRef hint = is_comparison(node.op) ? nullptr : expected;
  // In `2 * x` it is x that says what the 2 is.
  const bool right_first =
      !is_shift(node.op) && !is_flexible_number(*node.right) && is_flexible_number(*node.left);
  ExprPtr& first = right_first ? binary.right : binary.left;
  ExprPtr& second = right_first ? binary.left : binary.right;
  first = infer(right_first ? *node.right : *node.left, hint);
  TypeRef type = head(first->type);
  if (is_shift(node.op)) {
    second = infer(*node.right, nullptr);
    require_operand(node.op, second->type, second->span);
  } else {
    const bool may_widen = type->is(TypeTag::Array) || type->is(TypeTag::Data);
    second = infer(right_first ? *node.left : *node.right,
                   may_widen && node.op == BinaryOp::Add ? hint : type);
    type = common_type({&first, &second}, nullptr);
  }
  require_operand(node.op, type, span);
  return make_expr(span, is_comparison(node.op) ? boolean : type, std::move(binary));
}

ExprPtr LocalChecker::visit(const syntax::Cast& node, Span span, const TypeRef& /*expected*/) {
  const TypeRef target =
      resolve_type(context_, {node.type.span, syntax::NamedType{node.type}}, Kind::Type);
  // `18446744073709551615 as u64` has no `int` to start from.
  const bool is_direct = target->is_number() && target->number().exceeds_int() &&
                         std::holds_alternative<syntax::IntLiteral>(node.value->node);
  ExprPtr value = infer(*node.value, is_direct ? target : nullptr);
  require(Requirement::Need::Castable, value->type, value->span, "`as`");
  require(Requirement::Need::Number, target, node.type.span, "the type after `as`");
  return make_expr(span, target, expr::Cast{std::move(value)});
}

ExprPtr LocalChecker::visit(const syntax::Assign& node, Span span, const TypeRef& /*expected*/) {
  ExprPtr target = place(*node.target);
  const bool shifts = node.op && is_shift(*node.op);
  ExprPtr value = shifts ? infer(*node.value, nullptr) : check(*node.value, target->type);
  if (shifts) require_operand(*node.op, value->type, value->span);
  if (node.op) require_operand(*node.op, target->type, span);
  return make_expr(span, unit_type(), expr::Assign{node.op, std::move(target), std::move(value)});
}

}  // namespace lqc::check
