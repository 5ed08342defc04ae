#include "syntax/parser.hpp"

namespace lqc::syntax {

// pattern = [ "|" ] single-pattern { "|" single-pattern }
PatternPtr Parser::pattern() {
  const Child child(*this);
  accept(TokenKind::Pipe);
  const Token first = peek();
  PatternPtr single = single_pattern();
  if (!at(TokenKind::Pipe)) return single;
  push_down();
  AlternativesPattern result;
  result.alternatives.push_back(std::move(single));
  while (accept(TokenKind::Pipe)) {
    const Child alternative(*this);
    result.alternatives.push_back(single_pattern());
  }
  return make<Pattern>(first, std::move(result));
}

// single-pattern = "_" | "(" list(pattern) ")" | literal-pattern | named-pattern
PatternPtr Parser::single_pattern() {
  mark_as(Role::Operand);
  const Token first = peek();
  switch (first.kind) {
    case TokenKind::Underscore:
      advance();
      return make<Pattern>(first, WildcardPattern{});
    case TokenKind::LeftParen:
      return tuple_or_group<TuplePattern>(&Parser::pattern);
    case TokenKind::Minus:
    case TokenKind::Number:
    case TokenKind::True:
    case TokenKind::False:
    case TokenKind::StringStart:
      return literal_pattern();
    default:
      return named_pattern();
  }
}

// literal-pattern = [ "-" ] number | "true" | "false" | plain-string
PatternPtr Parser::literal_pattern() {
  const Token first = peek();
  ExprPtr value;
  if (at(TokenKind::StringStart)) {
    StringLiteral literal;
    literal.parts.push_back({plain_string("a pattern"), nullptr, {}});
    value = make(first, std::move(literal));
  } else if (accept(TokenKind::Minus)) {
    if (!at(TokenKind::Number)) fail_expecting("a number");
    value = make(first, Unary{UnaryOp::Negate, number()});
  } else {
    value = primary();
  }
  if (at(TokenKind::DotDot) || at(TokenKind::DotDotEqual)) {
    fail(problem(span(peek()), "a range is not a pattern")
             .note("test it in a guard, as in `n if n >= 1 && n < 5 => ...`"));
  }
  return make<Pattern>(first, LiteralPattern{std::move(value)});
}

// named-pattern = holders name | [ name "::" ] name [ "(" list(field-pattern) ")" ]
PatternPtr Parser::named_pattern() {
  const Token first = peek();
  std::optional<Set> where = holders();
  Name word = name(where ? "a name" : "a name or a pattern");
  if (where || !(at(TokenKind::ColonColon) || at(TokenKind::LeftParen))) {
    return make<Pattern>(first, NamePattern{std::move(word), std::move(where)});
  }
  ConstructorPattern result{nullptr, std::move(word), {}};
  if (accept(TokenKind::ColonColon)) {
    result.qualifier =
        std::make_unique<Name>(std::exchange(result.name, name("the name of a constructor")));
  }
  if (at(TokenKind::LeftParen)) {
    result.fields = list(TokenKind::LeftParen, &Parser::field_pattern, TokenKind::RightParen);
  }
  return make<Pattern>(first, std::move(result));
}

// field-pattern = label pattern
ConstructorPattern::Field Parser::field_pattern() {
  ConstructorPattern::Field result{label(), nullptr};
  result.pattern = pattern();
  return result;
}

// holders = [ set "." ]
std::optional<Set> Parser::holders() {
  if (!opens_set_value(peek()) && !(at(TokenKind::Name) && at(TokenKind::Dot, 1)))
    return std::nullopt;
  if (is_local() && at(TokenKind::Name)) {
    fail(problem(span(peek()).to(span(peek(1))), "in local code, a pattern has no dot")
             .note("a constructor is written `Tree::Leaf`, and only a `chor` can bind `A.x`"));
  }
  require_choreographic("a set of holders");
  Set result = set();
  expect(TokenKind::Dot);
  return result;
}

}  // namespace lqc::syntax
