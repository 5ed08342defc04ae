// Operators, indexing, fields and assignment.

#include <fmt/core.h>

#include <charconv>

#include "check/local/local_checker.hpp"
#include "check/types/constructors.hpp"
#include "check/types/resolve_types.hpp"

namespace lqc::check {

namespace expr = core::expr;

namespace {

TypeRef int_type() {
  return simple_type(TypeTag::Int);
}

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

ExprPtr LocalChecker::range_end(const syntax::Range& range) {
  if (!range.end) return nullptr;
  ExprPtr end = check(*range.end, int_type());
  if (!range.inclusive) return end;
  const Span span = end->span;
  return make_expr(
      span, int_type(),
      expr::Binary{BinaryOp::Add, std::move(end), make_expr(span, int_type(), expr::Integer{1})});
}

ExprPtr LocalChecker::visit(const syntax::Range& node, Span span, const TypeRef& /*expected*/) {
  if (!node.begin || !node.end) {
    context_.error(Code::TypeMismatch, span, "only a slice may leave out an end of its range");
    return error_expr(span);
  }
  expr::Aggregate range;
  range.elements.push_back(check(*node.begin, int_type()));
  range.elements.push_back(range_end(node));
  return make_expr(span, context_.range_type(), std::move(range));
}

ExprPtr LocalChecker::visit(const syntax::Cast& node, Span span, const TypeRef& /*expected*/) {
  const TypeRef target =
      resolve_type(context_, {node.type.span, syntax::NamedType{node.type}}, Kind::Type);
  ExprPtr value = infer(*node.value, nullptr);
  require(Requirement::Need::Castable, value->type, value->span, "`as`");
  require(Requirement::Need::Number, target, node.type.span, "the type after `as`");
  return make_expr(span, target, expr::Cast{std::move(value)});
}

ExprPtr LocalChecker::visit(const syntax::Index& node, Span span, const TypeRef& /*expected*/) {
  const bool is_name = std::holds_alternative<syntax::NameExpr>(node.base->node);
  // A location that is indexed is a set of one.
  const TypeRef hint = is_name ? set_type(TypeTag::Locs, context_.everyone()) : nullptr;
  return index(infer(*node.base, hint), *node.index, span);
}

ExprPtr LocalChecker::index(ExprPtr base, const syntax::Expr& position, Span span) {
  if (head(base->type)->is(TypeTag::Unknown)) {
    context_.inference.unify(base->type, core::array_type(context_.inference.fresh()));
  }
  const TypeRef type = head(base->type);
  const auto* range = std::get_if<syntax::Range>(&position.node);
  if (range != nullptr && (type->is(TypeTag::Array) || type->is(TypeTag::String))) {
    ExprPtr begin = range->begin ? check(*range->begin, int_type()) : nullptr;
    return make_expr(span, type, expr::Slice{std::move(base), std::move(begin), range_end(*range)});
  }
  if (type->is(TypeTag::Array)) {
    return make_expr(span, type->element(),
                     expr::Index{std::move(base), check(position, int_type())});
  }
  if (type->is(TypeTag::Locs)) {
    std::vector<ExprPtr> arguments;
    arguments.push_back(std::move(base));
    arguments.push_back(check(position, int_type()));
    return call_library("_member", set_type(TypeTag::Loc, type->set), span, std::move(arguments));
  }
  if (type->is(TypeTag::Error)) return error_expr(span);
  Diagnostic& report =
      context_.error(Code::TypeMismatch, span,
                     fmt::format("a value of type {} cannot be indexed", context_.show(type)));
  if (type->is(TypeTag::String)) report.note("take a slice, `s[i..j]`, or index `chars(s)`");
  if (type->is(TypeTag::Tuple)) report.note("the parts of a tuple are `t.0`, `t.1` and so on");
  return error_expr(span);
}

ExprPtr LocalChecker::visit(const syntax::Field& node, Span span, const TypeRef& /*expected*/) {
  return field(infer(*node.base, nullptr), node.name, span);
}

ExprPtr LocalChecker::field(ExprPtr base, const syntax::Name& name, Span span) {
  const TypeRef type = head(base->type);
  if (type->is(TypeTag::Error)) return error_expr(span);
  if (type->is(TypeTag::Tuple)) {
    std::uint32_t position = 0;
    const char* end = name.text.data() + name.text.size();
    const auto parsed = std::from_chars(name.text.data(), end, position);
    if (parsed.ec == std::errc() && parsed.ptr == end && position < type->parts.size()) {
      return make_expr(span, type->parts[position], expr::Field{std::move(base), position});
    }
  } else if (type->is(TypeTag::Data) &&
             context_.program.data_types[type->data()].form == core::DataType::Form::Struct) {
    const core::DataType& data = context_.program.data_types[type->data()];
    const auto position = find_field(context_, data, name);
    if (!position) return error_expr(span);
    const TypeRef& declared = data.variants.front().fields[*position].type;
    return make_expr(span, substitute(declared, bind_all(data.parameters, type->parts)),
                     expr::Field{std::move(base), static_cast<std::uint32_t>(*position)});
  } else if (type->is(TypeTag::Unknown)) {
    context_.error(Code::TypeMismatch, base->span, "the type of this is not known yet")
        .note("write its type where it is declared");
    return error_expr(span);
  }
  Diagnostic& report = context_.error(
      Code::TypeMismatch, name.span,
      fmt::format("a value of type {} has no field `{}`", context_.show(type), name.text));
  if (type->is(TypeTag::Loc) || type->is(TypeTag::Locs)) {
    report.note("this is already local code, in which a location does not start more of it");
  } else if (std::get_if<Overloads>(context_.symbols.value(name)) != nullptr) {
    report.note(fmt::format("there are no methods: write `{}({})`", name.text,
                            context_.sources.text(base->span)));
  }
  return error_expr(span);
}

ExprPtr LocalChecker::place(const syntax::Expr& target, bool is_outermost) {
  const auto* name = std::get_if<syntax::NameExpr>(&target.node);
  if (name != nullptr && !name->qualifier && name->type_arguments.empty()) {
    return assignable(name->name);
  }
  if (const auto* part = std::get_if<syntax::Field>(&target.node)) {
    return field(place(*part->base, false), part->name, target.span);
  }
  if (const auto* element = std::get_if<syntax::Index>(&target.node)) {
    ExprPtr result = index(place(*element->base, false), *element->index, target.span);
    const bool is_array_slice =
        std::holds_alternative<expr::Slice>(result->node) && head(result->type)->is(TypeTag::Array);
    if (std::holds_alternative<expr::Index>(result->node) || (is_array_slice && is_outermost) ||
        result->type->is(TypeTag::Error)) {
      return result;
    }
  }
  context_
      .error(Code::NotAssignable, target.span,
             fmt::format("cannot assign {}", context_.quote(target.span, "this")))
      .note("only a `var`, a field or element of one, or a slice of an array can be assigned");
  return error_expr(target.span);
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
