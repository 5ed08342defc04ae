#include <fmt/format.h>

#include "syntax/parser.hpp"

namespace lqc::syntax {

// primary = number | string | "true" | "false" | "self" | named | set | located | block-form
//         | "(" list(expression) ")" | "[" list(expression) "]" | "tyrep" "<" type ">"
//         | "chor" signature block
ExprPtr Parser::primary() {
  const Token first = peek();
  if (at_block_form()) return block_form();
  switch (first.kind) {
    case TokenKind::Number:
      return number();
    case TokenKind::StringStart:
      return string();
    case TokenKind::True:
    case TokenKind::False:
      return make(first, BoolLiteral{advance().kind == TokenKind::True});
    case TokenKind::Self:
      advance();
      return make(first, Self{});
    case TokenKind::Name:
      return at(TokenKind::Dot, 1) && !is_local() ? located() : named();
    case TokenKind::LeftBrace:
      return token_at(first.after_names).kind == TokenKind::Dot ? located() : make(first, set());
    case TokenKind::Each:
      if (!at(TokenKind::Name, 1) && !at(TokenKind::LeftBrace, 1)) fail_reserved();
      return located();
    case TokenKind::LeftParen:
      return tuple_or_group<Tuple>(&Parser::expression);
    case TokenKind::LeftBracket:
      return array();
    case TokenKind::Tyrep:
      return type_representation();
    case TokenKind::Chor:
      if (!at_function_type()) fail_not_an_expression();
      require_choreographic("`chor`");
      return make(first, Lambda{std::make_unique<Function>(function())});
    default:
      fail_not_an_expression();
  }
}

void Parser::fail_not_an_expression() {
  using enum TokenKind;
  const Span here = span(peek());
  if (is_local() && previous().opens_type_arguments) fail(bare_type_arguments(previous()));
  if (at(Dot) && at(Number, 1) && peek(1).begin == here.end && previous().kind != DotDot) {
    fail(problem(here.to(span(peek(1))), "a float needs a digit before its dot")
             .suggest(Fix{"add one", {here.file, here.begin, here.begin}, "0"}));
  }
  if (at(Fn) && at(LeftParen, 1)) {
    fail(problem(here, "a function without a name is written as a closure: `|x: int| x + 1`"));
  }
  if (at(Ampersand)) fail(problem(here, "`&` marks only an `inout` argument, as in `push(&a, x)`"));
  if (at(Else)) {
    fail(problem(here, "this `else` follows no `if` block").note("is a `}` missing before it?"));
  }
  const bool starts_statement = is_one_of(peek().kind, {Let, Var, Select}) && at(Name, 1);
  if (starts_statement && !peek().starts_line) {
    fail(expected("an expression").note("a statement can stand here inside braces"));
  }
  if (is_reserved(peek().kind) && !at(Name, 1) && !is_one_of(peek().kind, {Let, Var, Fn, Chor})) {
    fail_reserved();
  }
  fail_expecting("an expression");
}

// named = name [ arguments ] [ "::" name [ arguments ] ], with arguments once at most
ExprPtr Parser::named() {
  const Token first = peek();
  NameExpr result{nullptr, take_as_name(), {}};
  result.type_arguments = explicit_type_arguments();
  if (accept(TokenKind::ColonColon)) {
    result.qualifier =
        std::make_unique<Name>(std::exchange(result.name, name("the name of a constructor")));
    if (result.type_arguments.empty()) result.type_arguments = explicit_type_arguments();
  }
  if (at(TokenKind::LeftBrace) && at(TokenKind::Name, 1) && at(TokenKind::Colon, 2)) {
    fail(
        problem(span(peek()), fmt::format("a struct is built with parentheses, as in `{}({}: ...)`",
                                          result.name.text, text(peek(1)))));
  }
  return make(first, std::move(result));
}

// arguments = "::" type-arguments, or in choreographic code type-arguments alone
std::vector<TypePtr> Parser::explicit_type_arguments() {
  if (at(TokenKind::ColonColon) && at(TokenKind::Less, 1)) {
    advance();
  } else if (is_local() || !peek().opens_type_arguments) {
    return {};
  }
  return type_arguments();
}

ExprPtr Parser::array() {
  const Token first = peek();
  if (at(TokenKind::Semicolon, 2) && at(TokenKind::RightBracket, 4)) {
    const Span whole = span(first).to(span(peek(4)));
    fail(problem(whole, "an array of equal elements is made by `array(length, element)`")
             .suggest(Fix{"call it", whole,
                          fmt::format("array({}, {})", text(peek(3)), text(peek(1)))}));
  }
  return make(first,
              Array{list(TokenKind::LeftBracket, &Parser::expression, TokenKind::RightBracket)});
}

ExprPtr Parser::type_representation() {
  const Token first = advance();
  if (at(TokenKind::Less, 1)) accept(TokenKind::ColonColon);
  const Token opener = expect(TokenKind::Less);
  TypeRep result{type()};
  accept(TokenKind::Comma);
  expect_closer(TokenKind::Greater, opener);
  return make(first, std::move(result));
}

// closure = ( "||" | "|" list(closure-parameter) "|" ) ( assignment | "->" type block )
ExprPtr Parser::closure() {
  const AtLevel level(*this, Level::Local);
  const Token first = peek();
  Closure result;
  if (!accept(TokenKind::PipePipe)) {
    result.parameters = list(TokenKind::Pipe, &Parser::closure_parameter, TokenKind::Pipe);
  }
  result.result = result_type(false);
  result.body = result.result ? body() : assignment();
  return make(first, std::move(result));
}

// closure-parameter = single-pattern [ ":" type ]
Closure::Parameter Parser::closure_parameter() {
  const Child child(*this);
  Closure::Parameter result{single_pattern(), nullptr};
  if (accept(TokenKind::Colon)) result.type = type();
  return result;
}

}  // namespace lqc::syntax
