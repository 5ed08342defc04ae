#include <fmt/format.h>

#include "syntax/parser.hpp"

namespace lqc::syntax {

/// A block that is a child of the node being read.
ExprPtr Parser::body() {
  const Child child(*this);
  return block();
}

// block = "{" { statement | ";" } [ action ] "}"
ExprPtr Parser::block() {
  if (at(TokenKind::Colon)) fail(expected("`{`").note("a block goes in braces, with no colon"));
  const Token first = expect(TokenKind::LeftBrace);
  Block result;
  while (!accept(TokenKind::RightBrace)) {
    if (accept(TokenKind::Semicolon)) continue;
    if (has_left_block()) fail_unclosed_block();
    const std::size_t start = begin_statement();
    try {
      statement(result);
    } catch (const AbandonStatement&) {
      skip_statement(start);
    }
  }
  return make(first, std::move(result));
}

// statement = let | pick | select | function | loop | expression-statement
void Parser::statement(Block& block) {
  mark_as(Role::Item);
  const Token first = peek();
  Statement result;
  if (at_pick()) {
    result.node = pick();
  } else if (at(TokenKind::Let) || at(TokenKind::Var)) {
    result.node = let();
  } else if (at(TokenKind::Select)) {
    result.node = select();
  } else if ((at(TokenKind::Fn) || at(TokenKind::Chor)) && at(TokenKind::Name, 1)) {
    if (at(TokenKind::Chor)) require_choreographic("`chor`");
    result.node = function();
  } else if (at(TokenKind::Fn) && is_operator_name(text(peek(1)))) {
    fail(problem(span(peek(1)), "an operator is defined at the top level of a file"));
  } else if (at(TokenKind::While) || at(TokenKind::For)) {
    result.node = Discard{loop()};
  } else if (starts_declaration(first.kind) && !at(TokenKind::Fn) &&
             (at(TokenKind::Name, 1) || at(TokenKind::Enum, 1) || at(TokenKind::Extern) ||
              at(TokenKind::Import))) {
    fail(problem(span(first), "this declaration belongs at the top level of the file"));
  } else {
    expression_statement(block);
    return;
  }
  result.span = span_from(first);
  block.statements.push_back(std::move(result));
}

// expression-statement = block-form | action ";"
// The last one of a block, if it has no ";", is the block's result.
void Parser::expression_statement(Block& block) {
  const Token first = peek();
  const bool is_block_form = at_block_form();
  ExprPtr value = action();
  if (at(TokenKind::RightBrace)) {
    block.result = std::move(value);
    return;
  }
  if (is_block_form && !std::holds_alternative<Send>(value->node)) {
    const bool meant_to_go_on =
        is_one_of(peek().kind, {TokenKind::Operator, TokenKind::Dot, TokenKind::As});
    if (meant_to_go_on) {
      fail(needs_parentheses(value->span, "a block that starts a longer expression"));
    }
    accept(TokenKind::Semicolon);
  } else if (!has_left_block()) {
    expect_semicolon();
  }
  block.statements.push_back({span_from(first), Discard{std::move(value)}});
}

// let = ( "let" | "var" ) pattern [ ":" type ] "=" expression ";"
Let Parser::let() {
  Let result;
  result.is_var = advance().kind == TokenKind::Var;
  result.pattern = pattern();
  if (accept(TokenKind::Colon)) result.type = type();
  result.value = initial_value();
  expect_semicolon();
  return result;
}

ExprPtr Parser::initial_value() {
  if (at(TokenKind::Semicolon))
    fail(expected("`=`").note("a name gets its value where it is declared"));
  expect(TokenKind::Equal);
  return expression();
}

// action = block-form sends | assignment
// So in `if c { } -1` and `if c { } (x)`, a new statement starts after the brace.
ExprPtr Parser::action() {
  if (!at_block_form()) return assignment();
  const Child child(*this);
  return sends(block_form());
}

// assignment = expression [ ( "=" | "+=" | ... ) expression ]
ExprPtr Parser::assignment() {
  const Child child(*this);
  ExprPtr target = sends(range(RangeEnds::Required));
  if (!at(TokenKind::Equal) && !at(TokenKind::CompoundAssign)) return target;
  push_down();
  const Span start = target->span;
  Assign result{compound_operator(), std::move(target), nullptr};
  result.symbol = span(advance());
  result.value = expression();
  return extend(start, std::move(result));
}

bool Parser::at_block_form() const {
  using enum TokenKind;
  if (at(LeftBrace)) return !opens_set_value(peek());
  return is_one_of(peek().kind, {If, Match, Do, While, For}) || at_conclave();
}

}  // namespace lqc::syntax
