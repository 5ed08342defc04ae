// From loose to tight: assignment, sends, ranges, binary operators, `as`, unary operators, postfix.

#include <algorithm>
#include <array>

#include "syntax/parser.hpp"

namespace lqc::syntax {
namespace {

struct Precedence {
  BinaryOp op;
  int strength;
};

constexpr int kWeakestOperator = 1;

// clang-format off
constexpr auto kPrecedences = std::to_array<Precedence>({
    {BinaryOp::Multiply, 9}, {BinaryOp::Divide, 9}, {BinaryOp::Remainder, 9},
    {BinaryOp::Add, 8}, {BinaryOp::Subtract, 8},
    {BinaryOp::ShiftLeft, 7}, {BinaryOp::ShiftRight, 7},
    {BinaryOp::BitAnd, 6},
    {BinaryOp::BitXor, 5},
    {BinaryOp::BitOr, 4},
    {BinaryOp::Equal, 3}, {BinaryOp::NotEqual, 3}, {BinaryOp::Less, 3}, {BinaryOp::LessEqual, 3},
    {BinaryOp::Greater, 3}, {BinaryOp::GreaterEqual, 3},
    {BinaryOp::And, 2},
    {BinaryOp::Or, kWeakestOperator},
});
// clang-format on

const Precedence* find_operator(std::string_view text) {
  const auto* found = std::find_if(kPrecedences.begin(), kPrecedences.end(),
                                   [&](Precedence entry) { return spelling(entry.op) == text; });
  return found == kPrecedences.end() ? nullptr : found;
}

}  // namespace

// expression = range sends
ExprPtr Parser::expression() {
  const Child child(*this);
  return sends(range(RangeEnds::Required));
}

// range = binary [ ( ".." | "..=" ) binary [ "by" binary ] ]
// In an index, either end of ".." may be left out, and the start of "..=".
ExprPtr Parser::range(RangeEnds ends) {
  const auto at_dots = [&] { return at(TokenKind::DotDot) || at(TokenKind::DotDotEqual); };
  const bool optional = ends == RangeEnds::Optional;
  const Token first = peek();
  Range result;
  if (!optional || !at_dots()) {
    result.begin = binary(kWeakestOperator);
    if (!at_dots()) return std::move(result.begin);
    push_down();
  }
  result.inclusive = advance().kind == TokenKind::DotDotEqual;
  // Straight after the dots, `by` is a name wherever a name could stand, as in `xs[..by - 1]`.
  const bool has_no_end =
      at(TokenKind::RightBracket) || at(TokenKind::Comma) ||
      (at_word("by") && !at_word("by", 1) && (at(TokenKind::Number, 1) || at(TokenKind::Name, 1)));
  if (!optional || result.inclusive || !has_no_end) result.end = operand(kWeakestOperator);
  if (accept_word("by")) result.step = operand(kWeakestOperator);
  return make(first, std::move(result));
}

// binary = cast { operator cast }, by precedence, to the left. Comparisons do not chain.
ExprPtr Parser::binary(int weakest) {
  const Token first = peek();
  ExprPtr left = cast();
  while (is_binary_operator(peek().kind)) {
    const Precedence* next = find_operator(text(peek()));
    if (next == nullptr || next->strength < weakest) break;
    push_down();
    mark_as(Role::Infix, next->strength);
    const Token symbol = advance();
    Binary result{next->op, std::move(left), nullptr, span(symbol)};
    result.right = operand(next->strength + 1);
    if (is_comparison(next->op)) check_comparison(symbol);
    left = make(first, std::move(result));
  }
  return left;
}

ExprPtr Parser::operand(int weakest) {
  const Child child(*this);
  return binary(weakest);
}

/// After the right operand of a comparison.
void Parser::check_comparison(const Token& comparison) {
  const Precedence* next = is_binary_operator(peek().kind) ? find_operator(text(peek())) : nullptr;
  if (next == nullptr || !is_comparison(next->op)) return;
  if (comparison.opens_type_arguments) fail(bare_type_arguments(comparison));
  fail(problem(span(peek()), "comparisons cannot be chained")
           .label(span(comparison), "the first comparison")
           .note("join them with `&&`, as in `a < b && b < c`"));
}

// cast = unary { "as" name }
// Only a name, so that `x as int < y` is a comparison.
ExprPtr Parser::cast() {
  const Token first = peek();
  ExprPtr value = unary();
  while (accept(TokenKind::As)) {
    push_down();
    if (!at(TokenKind::Name)) fail_expecting("a scalar type, such as `int` or `float`");
    value = make(first, Cast{std::move(value), take_as_name()});
  }
  return value;
}

// unary = ( "-" | "!" ) unary | closure | jump | postfix
ExprPtr Parser::unary() {
  mark_as(Role::Operand);
  const Token first = peek();
  switch (first.kind) {
    case TokenKind::Minus:
    case TokenKind::Bang: {
      advance();
      const Child child(*this);
      return make(first,
                  Unary{first.kind == TokenKind::Minus ? UnaryOp::Negate : UnaryOp::Not, unary()});
    }
    case TokenKind::Pipe:
    case TokenKind::PipePipe:
      return closure();
    case TokenKind::Return:
    case TokenKind::Break:
    case TokenKind::Continue:
      return jump();
    default:
      return postfix();
  }
}

/// The `+` of a `+=` that is next.
std::optional<BinaryOp> Parser::compound_operator() const {
  const std::string_view symbol = text(peek());
  const Precedence* found = find_operator(symbol.substr(0, symbol.size() - 1));
  return found == nullptr ? std::nullopt : std::optional(found->op);
}

}  // namespace lqc::syntax
