#include <fmt/format.h>

#include "syntax/parser.hpp"

namespace lqc::syntax {
namespace {

/// The reserved words that name a type or a kind.
bool is_type_word(TokenKind kind) {
  using enum TokenKind;
  return is_one_of(kind, {Loc, Locs, Tyrep, Type, Chor});
}

}  // namespace

// type = function-type | plain-type [ "@" [ "each" ] set ]
TypePtr Parser::type() {
  mark_as(Role::Operand);
  const Child child(*this);
  if (at_function_type()) return function_type();
  const Token first = peek();
  TypePtr plain = plain_type();
  if (!accept(TokenKind::At)) return plain;
  push_down();
  LocatedType located{std::move(plain), {}, accept(TokenKind::Each)};
  located.where = set();
  return make<Type>(first, std::move(located));
}

// annotation = ":" type
TypePtr Parser::annotation(const Name& owner) {
  using enum TokenKind;
  if (is_one_of(peek().kind, {Comma, Equal, Semicolon, RightParen, RightBrace})) {
    fail(problem(owner.span, fmt::format("`{0}` needs a type, as in `{0}: int`", owner.text)));
  }
  expect(Colon);
  return type();
}

// plain-type = name [ type-arguments ] | "(" list(type) ")" | "[" type "]"
TypePtr Parser::plain_type() {
  const Token first = peek();
  if (at(TokenKind::LeftParen)) return tuple_or_group<TupleType>(&Parser::type);
  if (accept(TokenKind::LeftBracket)) {
    ArrayType array{type()};
    if (at(TokenKind::Semicolon) && at(TokenKind::RightBracket, 2)) {
      fail(problem(span(peek()), "the length of an array is not part of its type"));
    }
    expect_closer(TokenKind::RightBracket, first);
    return make<Type>(first, std::move(array));
  }
  if (!at(TokenKind::Name) && !is_type_word(first.kind)) fail_expecting("a type");
  NamedType named{take_as_name(), {}};
  if (at(TokenKind::Less)) named.arguments = type_arguments();
  if (at(TokenKind::LeftBracket) && at(TokenKind::RightBracket, 1)) {
    const Span whole = span(first).to(span(peek(1)));
    fail(problem(whole, fmt::format("the type of an array is written `[{}]`", named.name.text)));
  }
  return make<Type>(first, std::move(named));
}

bool Parser::at_function_type() const {
  if (at(TokenKind::Chor)) return at(TokenKind::LeftParen, 1) || at(TokenKind::Less, 1);
  return at(TokenKind::Fn) || (at_word("io") && at(TokenKind::Fn, 1));
}

// function-type = [ "io" ] "fn" type-parameters "(" list([ "inout" ] type) ")" result-type
//               | "chor" type-parameters "(" list(type) ")" result-type [ "on" set ]
TypePtr Parser::function_type() {
  const Token first = peek();
  FunctionType result;
  result.io = accept_word("io");
  result.is_chor = advance().kind == TokenKind::Chor;
  result.type_parameters = type_parameters();
  result.parameters =
      list(TokenKind::LeftParen, &Parser::function_type_parameter, TokenKind::RightParen);
  result.result = result_type(result.is_chor);
  if (result.is_chor && accept_word("on")) result.on = set();
  if (at(TokenKind::At)) fail(needs_parentheses(span_from(first), "a function type before `@`"));
  return make<Type>(first, std::move(result));
}

FunctionType::Parameter Parser::function_type_parameter() {
  if (at(TokenKind::Name) && at(TokenKind::Colon, 1)) {
    fail(problem(span(peek()), "the parameters of a function type have no names"));
  }
  const bool inout = accept(TokenKind::Inout);
  return {type(), inout};
}

// result-type = [ "->" type ]
// Like `@`, an `on` goes to the nearest type that can take it: in `chor() -> chor() on S`, to the
// result. It reaches the outer function only past parentheses.
TypePtr Parser::result_type(bool is_chor) {
  if (!accept(TokenKind::Arrow)) return nullptr;
  const bool is_bare_function = at_function_type();
  TypePtr result = type();
  if (is_chor && is_bare_function && at_word("on")) {
    fail(needs_parentheses(result->span, "a function type before `on`"));
  }
  return result;
}

// type-arguments = "<" list(type-argument) ">", not empty
std::vector<TypePtr> Parser::type_arguments() {
  if (at(TokenKind::Greater, 1)) {
    fail(problem(span(peek()).to(span(peek(1))), "expected a type between `<` and `>`"));
  }
  return list(TokenKind::Less, &Parser::type_argument, TokenKind::Greater);
}

// type-argument = type | set
TypePtr Parser::type_argument() {
  const Token first = peek();
  return at(TokenKind::LeftBrace) ? make<Type>(first, set()) : type();
}

// type-parameters = [ "<" list(type-parameter) ">" ]
std::vector<TypeParameter> Parser::type_parameters() {
  if (!at(TokenKind::Less)) return {};
  return list(TokenKind::Less, &Parser::type_parameter, TokenKind::Greater);
}

// type-parameter = name [ ":" kind [ "in" set ] ]
TypeParameter Parser::type_parameter() {
  TypeParameter result{name("the name of a type parameter"), std::nullopt, std::nullopt};
  if (!accept(TokenKind::Colon)) return result;
  if (!at(TokenKind::Name) && !is_type_word(peek().kind)) {
    fail_expecting("`loc`, `locs`, `type` or `chor`");
  }
  result.kind = take_as_name();
  if (at(TokenKind::Less)) {
    fail(problem(span(peek()), "a bound follows `in`, as in `W: loc in Pool`"));
  }
  if (accept(TokenKind::In)) result.bound = set();
  return result;
}

}  // namespace lqc::syntax
