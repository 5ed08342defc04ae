// The entry points for checking an expression, and the literals.

#include <fmt/format.h>

#include <algorithm>

#include "check/local/local_checker.hpp"
#include "check/types/resolve_types.hpp"
#include "support/overloaded.hpp"

namespace lqc::check {

namespace expr = core::expr;

bool is_flexible_number(const syntax::Expr& expr) {
  return std::visit(Overloaded{
                        [](const syntax::IntLiteral&) { return true; },
                        [](const syntax::FloatLiteral&) { return true; },
                        [](const syntax::Unary& e) { return is_flexible_number(*e.operand); },
                        [](const syntax::Binary& e) {
                          return e.op < BinaryOp::Equal && is_flexible_number(*e.right) &&
                                 is_flexible_number(*e.left);
                        },
                        [](const auto&) { return false; },
                    },
                    expr.node);
}

ExprPtr LocalChecker::infer(const syntax::Expr& expr, const TypeRef& expected) {
  const Guesses::Within within(context_.inference.guesses(), expr.span);
  const TypeRef hint = head(expected);
  ExprPtr result = std::visit(
      [&](const auto& node) {
        if constexpr (requires { this->visit(node, expr.span, hint); }) {
          return this->visit(node, expr.span, hint);
        } else {
          return choreographic(expr.span);
        }
      },
      expr.node);
  context_.limit_size(result->type, expr.span);
  return result;
}

ExprPtr LocalChecker::choreographic(Span span) {
  context_
      .error(Code::TypeMismatch, span,
             fmt::format("{} is choreographic, and cannot be part of local code",
                         context_.quote(span, "this")))
      .note("a location covers only the name, literal or call after its dot: write `A.(x + 1)`")
      .note("to use a value from elsewhere, bind it with `let` first");
  return error_expr(span);
}

ExprPtr LocalChecker::check(const syntax::Expr& expr, const TypeRef& expected) {
  return coerce(infer(expr, expected), expected);
}

ExprPtr LocalChecker::coerce(ExprPtr value, const TypeRef& expected) {
  const TypeRef wanted = head(expected);
  if (wanted->is(TypeTag::Function) && wanted->binders.empty()) {
    value = instantiate(std::move(value), {});
  }
  if (context_.inference.fits(value->type, wanted)) return value;

  const core::Expr* last = value.get();
  const expr::Block* block = nullptr;
  while ((block = std::get_if<expr::Block>(&last->node)) != nullptr && block->result) {
    last = block->result.get();
  }
  Diagnostic& report = context_.mismatch(last->span, wanted, value->type);
  if (block != nullptr && !block->statements.empty()) {
    report.label(block->statements.back()->span, "a block that ends in a statement gives `()`");
  } else if (wanted->is_unit() && last != value.get()) {
    report.note("end it with `;` to drop the value, or declare a result with `->`");
  }
  return error_expr(value->span);
}

TypeRef LocalChecker::hint_part(const TypeRef& expected, TypeTag tag, std::size_t index) const {
  const TypeRef known = head(expected);
  return known && known->is(tag) && index < known->parts.size() ? known->parts[index] : nullptr;
}

TypeRef LocalChecker::common_type(const std::vector<ExprPtr*>& values, const TypeRef& expected) {
  const bool wants_function = expected && expected->is(TypeTag::Function);
  TypeRef common;
  for (ExprPtr* value : values) {
    if (wants_function && expected->binders.empty()) *value = instantiate(std::move(*value), {});
    const TypeRef& type = (*value)->type;
    TypeRef joined = common ? context_.inference.join(common, type) : type;
    if (joined) {
      common = std::move(joined);
      continue;
    }
    const auto fits = [&](const ExprPtr* each) {
      return context_.inference.fits((*each)->type, expected);
    };
    if (expected && std::all_of(values.begin(), values.end(), fits)) return expected;
    // In `n * 0.5` it is the integer that should be converted.
    const core::Expr& first = **values.front();
    const bool blames_first = head(common)->is_integer() && head(type)->is_real();
    (blames_first ? context_.mismatch(first.span, type, common)
                  : context_.mismatch((*value)->span, common, type))
        .label(first.span, "this has type " + context_.show(first.type))
        .label((*value)->span, "this has type " + context_.show(type));
    return error_type();
  }
  return common ? common : context_.inference.fresh();
}

void LocalChecker::require(Requirement::Need need, const TypeRef& type, Span span,
                           std::string subject) {
  context_.requirements.push_back({need, type, span, std::move(subject)});
}

ExprPtr LocalChecker::integer(const syntax::IntLiteral& literal, bool negated, Span span,
                              const TypeRef& expected) {
  const bool is_generic =
      expected && expected->is(TypeTag::Variable) &&
      allows_arithmetic(context_.program.type_variables[expected->variable()].constraint);
  const TypeRef type = is_generic || (expected && expected->is_integer())
                           ? expected
                           : context_.inference.guesses().literal(int_type());

  // The literal's magnitude is tested, so that the most negative value can be written.
  const NumberTraits& number = traits_of(is_generic ? TypeTag::Int : type->tag);
  std::uint64_t largest = literal.is_decimal ? number.greatest() : number.all_bits();
  if (negated) largest = 0 - static_cast<std::uint64_t>(number.least());
  if (literal.value > largest) {
    context_.error(Code::TypeMismatch, span,
                   fmt::format("{} does not fit in {}", context_.quote(span, "this number"),
                               context_.show(type)));
  }
  const std::uint64_t bits = number.wrap(negated ? 0 - literal.value : literal.value);
  return make_expr(span, type, expr::Integer{static_cast<std::int64_t>(bits)});
}

ExprPtr LocalChecker::visit(const syntax::IntLiteral& node, Span span, const TypeRef& expected) {
  return integer(node, false, span, expected);
}

ExprPtr LocalChecker::visit(const syntax::FloatLiteral& node, Span span, const TypeRef& expected) {
  const bool is_generic =
      expected && expected->is(TypeTag::Variable) &&
      context_.program.type_variables[expected->variable()].constraint == core::Constraint::Real;
  const bool follows = is_generic || (expected && expected->is_real());
  const TypeRef type =
      follows ? expected : context_.inference.guesses().literal(simple_type(TypeTag::Float));
  return make_expr(span, type, expr::Real{node.value});
}

ExprPtr LocalChecker::visit(const syntax::BoolLiteral& node, Span span,
                            const TypeRef& /*expected*/) {
  return make_expr(span, simple_type(TypeTag::Bool), expr::Integer{node.value ? 1 : 0});
}

ExprPtr LocalChecker::visit(const syntax::StringLiteral& node, Span span,
                            const TypeRef& /*expected*/) {
  const TypeRef string = simple_type(TypeTag::String);
  if (std::none_of(node.parts.begin(), node.parts.end(),
                   [](const auto& part) { return part.value != nullptr; })) {
    std::string text;
    for (const auto& part : node.parts) text += part.text;
    return make_expr(span, string, expr::String{std::move(text)});
  }
  expr::Interpolate result;
  for (const auto& part : node.parts) {
    ExprPtr value = part.value ? infer(*part.value, nullptr) : nullptr;
    const char style = part.format.style;
    if (value && (style != 0 || part.format.precision)) {
      const bool is_real = style == 0 || std::string_view("feg").find(style) != std::string::npos;
      require(is_real ? Requirement::Need::HoldsReal : Requirement::Need::HoldsInteger, value->type,
              value->span, "this format");
    }
    result.parts.push_back({part.text, std::move(value), part.format});
  }
  return make_expr(span, string, std::move(result));
}

ExprPtr LocalChecker::visit(const syntax::TypeRep& node, Span span, const TypeRef& /*expected*/) {
  return make_expr(span, simple_type(TypeTag::TypeRep),
                   expr::TypeRep{resolve_type(context_, *node.type, Kind::Type)});
}

ExprPtr LocalChecker::visit(const syntax::Tuple& node, Span span, const TypeRef& expected) {
  expr::Aggregate tuple;
  std::vector<TypeRef> types;
  for (const auto& element : node.elements) {
    const TypeRef hint = head(hint_part(expected, TypeTag::Tuple, types.size()));
    ExprPtr value = infer(*element, hint);
    types.push_back(common_type({&value}, hint));
    tuple.elements.push_back(std::move(value));
  }
  return make_expr(span, core::tuple_type(std::move(types)), std::move(tuple));
}

ExprPtr LocalChecker::visit(const syntax::Array& node, Span span, const TypeRef& expected) {
  const TypeRef wanted = head(hint_part(expected, TypeTag::Array, 0));
  TypeRef hint = wanted;
  expr::Aggregate array;
  array.elements.resize(node.elements.size());
  // `[0, x]` takes its type from x.
  for (const bool flexible : {false, true}) {
    for (std::size_t i = 0; i < node.elements.size(); ++i) {
      if (is_flexible_number(*node.elements[i]) != flexible) continue;
      array.elements[i] = infer(*node.elements[i], hint);
      const TypeRef type = head(array.elements[i]->type);
      if (type->is_number()) hint = type;
    }
  }
  std::vector<ExprPtr*> values;
  values.reserve(array.elements.size());
  for (ExprPtr& element : array.elements) values.push_back(&element);
  const TypeRef element = common_type(values, wanted);
  return make_expr(span, core::array_type(element), std::move(array));
}

}  // namespace lqc::check
