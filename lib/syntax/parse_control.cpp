#include "syntax/parser.hpp"

namespace lqc::syntax {

// block-form = block | if-else | match | loop | do-block | conclave
ExprPtr Parser::block_form() {
  switch (peek().kind) {
    case TokenKind::LeftBrace:
      return block();
    case TokenKind::If:
      return if_else();
    case TokenKind::Match:
      return match();
    case TokenKind::While:
    case TokenKind::For:
      return loop_in_block();
    case TokenKind::Do:
      return do_block();
    default:
      return conclave();
  }
}

ExprPtr Parser::condition() {
  if (at(TokenKind::Let)) {
    fail(problem(span(peek()), "a condition cannot be a `let`: take the value apart with `match`"));
  }
  ExprPtr result = expression();
  if (at(TokenKind::Equal)) {
    fail(problem(span(peek()), "a condition compares with `==`, and cannot assign")
             .suggest(Fix{"compare them", span(peek()), "=="}));
  }
  return result;
}

// if-else = "if" expression block [ "else" ( if-else | block ) ]
ExprPtr Parser::if_else() {
  const Token first = advance();
  If result;
  result.condition = condition();
  result.then_branch = body();
  if (at(TokenKind::Semicolon) && at(TokenKind::Else, 1)) {
    report(problem(span(peek()), "this `;` ends the `if` before its `else`")
               .suggest(Fix{"remove it", span(peek()), ""}));
    advance();
  }
  if (accept(TokenKind::Else)) {
    const Child child(*this);
    result.else_branch = at(TokenKind::If) ? if_else() : block();
  }
  return make(first, std::move(result));
}

// match = "match" expression "{" list(arm) "}"
// An arm that ends in a brace needs no comma.
ExprPtr Parser::match() {
  const Token first = advance();
  Match result{expression(), {}};
  const Token brace = expect(TokenKind::LeftBrace);
  while (!accept(TokenKind::RightBrace)) {
    if (has_left_block()) fail_unclosed_block();
    result.arms.push_back(arm());
    const bool ends_in_brace = previous().kind == TokenKind::RightBrace;
    if (accept(TokenKind::Comma) || ends_in_brace || at(TokenKind::RightBrace)) continue;
    if (at(TokenKind::Semicolon)) {
      fail(expected("`,`").note("an arm is one expression: put statements in braces"));
    }
    if (!peek().starts_line) fail_unclosed(TokenKind::RightBrace, brace, "`,` or `}`");
    report(problem(gap(), "expected `,` after this arm").suggest(Fix{"add it", gap(), ","}));
  }
  return make(first, std::move(result));
}

// arm = pattern [ "if" expression ] "=>" action
Match::Arm Parser::arm() {
  mark_as(Role::Item);
  Match::Arm result;
  result.pattern = pattern();
  if (accept(TokenKind::If)) result.guard = condition();
  if (at(TokenKind::Arrow) || at(TokenKind::Colon)) {
    report(expected("`=>`").suggest(Fix{"replace it", span(peek()), "=>"}));
    advance();
  } else {
    expect(TokenKind::FatArrow);
  }
  result.body = action();
  return result;
}

// loop = "while" expression block | "for" pattern "in" expression block | for-loc
ExprPtr Parser::loop() {
  const Child child(*this);
  const Token first = advance();
  if (first.kind == TokenKind::While) {
    While result{condition(), nullptr};
    result.body = body();
    return make(first, std::move(result));
  }
  if (at(TokenKind::Loc) && !at(TokenKind::In, 1)) return for_loc(first);
  if (at(TokenKind::LeftParen) && (at(TokenKind::Equal, 2) || at(TokenKind::Equal, 3))) {
    fail(problem(span(first), "a counting loop is written `for i in 0..n { }`"));
  }
  For result{pattern(), nullptr, nullptr};
  if (at(TokenKind::Comma))
    fail(expected("`in`").note("a tuple pattern needs parentheses: `for (a, b) in`"));
  expect(TokenKind::In);
  result.sequence = expression();
  result.body = body();
  return make(first, std::move(result));
}

/// A loop is always a statement, so one that stands for an expression gets a block round it.
ExprPtr Parser::loop_in_block() {
  const Token first = peek();
  Discard statement{loop()};
  Block result;
  result.statements.push_back({span_from(first), std::move(statement)});
  return make(first, std::move(result));
}

// jump = "return" [ expression ] | "break" | "continue"
ExprPtr Parser::jump() {
  const Token first = advance();
  if (first.kind == TokenKind::Break) return make(first, Break{});
  if (first.kind == TokenKind::Continue) return make(first, Continue{});
  return make(first, Return{starts_expression(peek().kind) ? expression() : nullptr});
}

}  // namespace lqc::syntax
