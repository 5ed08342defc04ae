#include <fmt/format.h>

#include "support/limits.hpp"
#include "syntax/lex.hpp"
#include "syntax/number.hpp"
#include "syntax/parser.hpp"

namespace lqc::syntax {

// number = digits [ "." digits ] [ ( "e" | "E" ) [ "+" | "-" ] digits ]
//        | ( "0x" | "0o" | "0b" ) digits
ExprPtr Parser::number() {
  const Token token = peek();
  const auto value = read_number(text(token));
  if (const auto* bad = std::get_if<BadNumber>(&value)) fail(problem(span(token), bad->message));
  advance();
  if (const auto* integer = std::get_if<IntLiteral>(&value)) return make(token, *integer);
  return make(token, std::get<FloatLiteral>(value));
}

// string = '"' { text | hole } '"'
// It has at least one part, and only the last can be without a value.
ExprPtr Parser::string() {
  const Token first = advance();
  StringLiteral result;
  while (result.parts.empty() || !at(TokenKind::StringEnd)) {
    StringLiteral::Part& part = result.parts.emplace_back();
    if (at(TokenKind::Text)) part.text = unescape(text(advance()));
    if (!at(TokenKind::HoleStart)) break;
    hole(part);
  }
  advance();
  return make(first, std::move(result));
}

// hole = "{" expression [ ":" format ] "}"
void Parser::hole(StringLiteral::Part& part) {
  const Token opener = advance();
  if (at(TokenKind::HoleEnd) || at(TokenKind::Format)) {
    fail(problem(span(opener), "these braces in a string hold no value")
             .note("write the value between them, as in \"{x}\", or print braces with \"{{}}\""));
  }
  const AtLevel level(*this, Level::Local);
  part.value = expression();
  if (at(TokenKind::Format)) part.format = format();
  if (!accept(TokenKind::HoleEnd)) {
    fail(expected("`}`").label(span(opener), "this starts a value; a plain brace is `{{`"));
  }
}

FormatSpec Parser::format() {
  const Span where = span(peek());
  const std::optional<FormatSpec> result = read_format(text(peek()));
  if (!result) {
    fail(problem(where, "this is not a format")
             .note("a format is [[fill]align][+][0][width][.precision][style], as in `{x:>8.3f}`")
             .note("align is one of < > ^, and style one of f e g d x X o b")
             .note("to print a brace, and not a value, write `{{`"));
  }
  if (result->width > kMaxFormatWidth || result->precision.value_or(0) > kMaxFormatWidth) {
    fail({Code::Limit, where,
          fmt::format("a width or a precision can be {} at most", kMaxFormatWidth)});
  }
  advance();
  return *result;
}

// plain-string = '"' [ text ] '"'
std::string Parser::plain_string(std::string_view what) {
  if (!accept(TokenKind::StringStart)) fail_expecting(what);
  std::string result = at(TokenKind::Text) ? unescape(text(advance())) : "";
  if (!accept(TokenKind::StringEnd)) {
    fail(problem(span(peek()), "this string cannot show a value").note("a plain brace is `{{`"));
  }
  return result;
}

}  // namespace lqc::syntax
