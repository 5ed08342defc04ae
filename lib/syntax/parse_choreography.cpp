// The forms that only choreographic code has.

#include <fmt/format.h>

#include "syntax/parser.hpp"

namespace lqc::syntax {

// located = [ "each" ] set "." postfix
ExprPtr Parser::located() {
  require_choreographic(at(TokenKind::Each) ? "`each`" : "a located value");
  const Token first = peek();
  Located result;
  result.each = accept(TokenKind::Each);
  result.where = set();
  if (!accept(TokenKind::Dot)) {
    fail(expected("`.`").note("code follows the set after a dot: `each S.f(x)`, `each S.{ ... }`"));
  }
  const AtLevel level(*this, Level::Local);
  const Child child(*this);
  using enum TokenKind;
  if (is_one_of(peek().kind, {Minus, Bang, Pipe, PipePipe, Return, Break, Continue})) {
    fail(needs_parentheses(unary()->span, "after the dot, an expression like this"));
  }
  result.code = postfix();
  return make(first, std::move(result));
}

// sends = { [ "from" name ] "~>" ( set | "_" ) }
ExprPtr Parser::sends(ExprPtr value) {
  while (at_send()) {
    require_choreographic("a send");
    push_down();
    const Span start = value->span;
    Send send{std::move(value), nullptr, std::nullopt};
    if (accept_word("from")) {
      send.sender = std::make_unique<Name>(name("the one location that sends"));
    }
    expect_send_arrow();
    if (!accept(TokenKind::Underscore)) send.receivers = set();
    if (at(TokenKind::Dot)) {
      fail(problem(span(peek()), "a send ends with its receivers")
               .note("name what they receive with `let`, as in `let x = A.1 ~> B;`"));
    }
    value = extend(start, std::move(send));
    if (at(TokenKind::Operator)) fail(needs_parentheses(value->span, "a send that is an operand"));
  }
  return value;
}

bool Parser::at_send() const {
  if (at(TokenKind::SendArrow) || (at(TokenKind::Arrow) && !is_local())) return true;
  // After a block, `from` may also be a name that starts the next statement.
  if (!at_word("from") || (at_word("from", 1) && at(TokenKind::Name, 2))) return false;
  return at(TokenKind::Name, 1) || at(TokenKind::LeftBrace, 1);
}

void Parser::expect_send_arrow() {
  if (!at(TokenKind::Arrow)) {
    expect(TokenKind::SendArrow);
    return;
  }
  report(problem(span(peek()), "a send is written `~>`, with a tilde")
             .suggest(Fix{"replace `->`", span(peek()), "~>"}));
  advance();
}

bool Parser::at_pick() const {
  using enum TokenKind;
  return (at(Let) || at(Var)) && is_one_of(peek(1).kind, {Loc, Locs, Type}) && !at(Equal, 2) &&
         !at(Colon, 2);
}

// pick = "let" ( "loc" | "locs" | "type" ) holders name "=" expression ";"
Pick Parser::pick() {
  require_choreographic(fmt::format("`let {}`", text(peek(1))));
  if (at(TokenKind::Var)) {
    fail(problem(span(peek()), "a pick cannot change")
             .suggest(Fix{"use `let`", span(peek()), "let"}));
  }
  advance();
  Pick result{Pick::Kind::Type, std::nullopt, {}, nullptr};
  if (at(TokenKind::Loc)) result.kind = Pick::Kind::Loc;
  if (at(TokenKind::Locs)) result.kind = Pick::Kind::Locs;
  advance();
  result.binders = holders();
  result.name = name("a name for what is picked");
  result.value = initial_value();
  expect_semicolon();
  return result;
}

// select = "select" name "[" ( "left" | "right" ) "]" "~>" set ";"
Select Parser::select() {
  if (!at(TokenKind::Name, 1) && !at(TokenKind::LeftBrace, 1)) fail_reserved();
  require_choreographic("`select`");
  advance();
  Select result{name("the one location that selects"), true, {}};
  const Token bracket = expect(TokenKind::LeftBracket);
  result.left = accept_word("left");
  if (!result.left && !accept_word("right")) fail_expecting("`left` or `right`");
  expect_closer(TokenKind::RightBracket, bracket);
  expect_send_arrow();
  result.receivers = set();
  expect_semicolon();
  return result;
}

/// `on` is a name in `if on { x }` and in `on from A ~> B`.
bool Parser::at_conclave() const {
  if (!at_word("on")) return false;
  if (at(TokenKind::Name, 1)) return !at_word("from", 1) || at(TokenKind::LeftBrace, 2);
  const Token& members = peek(1);
  if (members.after_names == 0) return false;
  if (members.has_comma) return true;
  const Token& next = token_at(members.after_names);
  return !is_local() && next.kind == TokenKind::LeftBrace && !opens_set_value(next);
}

// conclave = "on" set block | on-teams
ExprPtr Parser::conclave() {
  require_choreographic("`on`");
  mark_as(Role::Operand);
  const Token first = advance();
  if (at(TokenKind::Name) && is_one_of(peek(1).kind, {TokenKind::Comma, TokenKind::In})) {
    return on_teams(first);
  }
  Conclave result{set(), nullptr};
  result.body = body();
  return make(first, std::move(result));
}

// on-teams = "on" name [ "," ( name | "_" ) ] "in" expression block
ExprPtr Parser::on_teams(const Token& first) {
  OnTeams result{name("a name for the team"), nullptr, nullptr, nullptr};
  if (accept(TokenKind::Comma) && !accept(TokenKind::Underscore)) {
    result.key = std::make_unique<Name>(name("a name for the team's key"));
  }
  if (!accept(TokenKind::In)) {
    fail(expected("`in`").note(
        "write `on Row, key in rows { }` for teams, or `on {A, B} { }` for one conclave"));
  }
  result.teams = expression();
  result.body = body();
  return make(first, std::move(result));
}

// do-block = "do" block
ExprPtr Parser::do_block() {
  if (!starts_expression(peek(1).kind)) fail_reserved();
  require_choreographic("`do`");
  const Token first = advance();
  ExprPtr result = block();
  result->span = span_from(first);
  return result;
}

// for-loc = "for" "loc" name "in" set block
ExprPtr Parser::for_loc(const Token& first) {
  require_choreographic("`for loc`");
  advance();
  ForLoc result{name("a name for the location"), nullptr, nullptr};
  expect(TokenKind::In);
  result.members = std::make_unique<Set>(set());
  result.body = body();
  return make(first, std::move(result));
}

}  // namespace lqc::syntax
