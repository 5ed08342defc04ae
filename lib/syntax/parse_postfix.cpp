#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "syntax/parser.hpp"

namespace lqc::syntax {
namespace {

struct SetArgument {
  std::string_view callee;
  std::size_t position;
};

/// Where a built-in operation expects a set, so that `{A}` is one there, and not a block.
constexpr auto kSetArguments = std::to_array<SetArgument>({{"scatter", 1},
                                                           {"gather", 1},
                                                           {"reduce", 2},
                                                           {"farm", 1},
                                                           {"size", 0},
                                                           {"index", 0},
                                                           {"subset", 0},
                                                           {"at_rank", 0}});

bool expects_set(const Expr& callee, std::size_t position) {
  const auto* named = std::get_if<NameExpr>(&callee.node);
  return named != nullptr && !named->qualifier &&
         std::any_of(kSetArguments.begin(), kSetArguments.end(), [&](const SetArgument& entry) {
           return entry.position == position && entry.callee == named->name.text;
         });
}

bool is_all_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

}  // namespace

// postfix = primary { call | index | fields }
ExprPtr Parser::postfix() {
  ExprPtr value = primary();
  while (at(TokenKind::LeftParen) || at(TokenKind::LeftBracket) || at(TokenKind::Dot)) {
    // After `A.{ ... }`, a bracket on a new line starts something else.
    if (previous().kind == TokenKind::RightBrace && peek().starts_line && !at(TokenKind::Dot))
      break;
    push_down();
    if (at(TokenKind::LeftParen)) {
      value = call(std::move(value));
    } else if (at(TokenKind::LeftBracket)) {
      value = index(std::move(value));
    } else {
      value = fields(std::move(value));
    }
  }
  return value;
}

// call = "(" list(argument) ")"
ExprPtr Parser::call(ExprPtr callee) {
  const Span start = callee->span;
  const Token opener = advance();
  Call result{std::move(callee), {}};
  bool goes_on = !accept(TokenKind::RightParen);
  for (; goes_on; goes_on = list_goes_on(TokenKind::RightParen, opener)) {
    const Token first = peek();
    const bool is_only_names =
        first.after_names != 0 &&
        is_one_of(token_at(first.after_names).kind, {TokenKind::Comma, TokenKind::RightParen});
    if (is_only_names && expects_set(*result.callee, result.arguments.size())) {
      result.arguments.push_back({std::nullopt, false, make(first, set())});
    } else {
      result.arguments.push_back(argument());
    }
  }
  return extend(start, std::move(result));
}

// argument = label [ "&" ] expression
Call::Argument Parser::argument() {
  if (at(TokenKind::Name) && at(TokenKind::Equal, 1)) {
    const Span equal{gap().file, peek().end, peek(2).begin};
    fail(problem(span(peek(1)), "a label is followed by `:`, not `=`")
             .suggest(Fix{"replace it", equal, ": "}));
  }
  Call::Argument result{label(), false, nullptr};
  result.inout = accept(TokenKind::Ampersand);
  result.value = expression();
  return result;
}

// index = "[" range sends { "," range sends } [ "," ] "]"
ExprPtr Parser::index(ExprPtr base) {
  const Span start = base->span;
  const Token opener = advance();
  const Child child(*this);
  Index result{std::move(base), {}};
  do {
    result.indices.push_back(sends(range(RangeEnds::Optional)));
    if (at(TokenKind::Colon)) fail(expected("`]`").note("a slice is written `a[i..j]`"));
  } while (accept(TokenKind::Comma) && !at(TokenKind::RightBracket));
  expect_closer(TokenKind::RightBracket, opener);
  return extend(start, std::move(result));
}

// fields = "." name | "." digits [ "." digits ]
// The lexer reads the `0.1` of `t.0.1` as one number.
ExprPtr Parser::fields(ExprPtr base) {
  const Span start = base->span;
  const bool follows_integer =
      previous().kind == TokenKind::Number && std::holds_alternative<IntLiteral>(base->node);
  advance();
  if (follows_integer) {
    fail(problem(start.to(gap()), "a float needs a digit after its dot")
             .suggest(Fix{"add one", gap(), "0"}));
  }
  if (!at(TokenKind::Number)) {
    if (is_local() && is_one_of(peek().kind, {TokenKind::LeftParen, TokenKind::LeftBrace,
                                              TokenKind::LeftBracket, TokenKind::StringStart})) {
      require_choreographic("a located value");
    }
    return extend(start, Field{std::move(base), name("the name of a field")});
  }
  const std::string_view digits = text(peek());
  const Span whole = span(peek());
  const std::size_t dot = std::min(digits.find('.'), digits.size());
  if (!is_all_digits(digits.substr(0, dot)) ||
      (dot < digits.size() && !is_all_digits(digits.substr(dot + 1)))) {
    fail_expecting("the name of a field, or a position such as `0`");
  }
  advance();
  const Span first{whole.file, whole.begin, whole.begin + static_cast<std::uint32_t>(dot)};
  ExprPtr inner =
      extend(start, Field{std::move(base), {std::string(digits.substr(0, dot)), first}});
  if (dot == digits.size()) return inner;
  inner->span.end = first.end;
  push_down();
  const Span second{whole.file, first.end + 1, whole.end};
  return extend(start, Field{std::move(inner), {std::string(digits.substr(dot + 1)), second}});
}

}  // namespace lqc::syntax
