#include "syntax/parser.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/limits.hpp"
#include "syntax/lex.hpp"
#include "syntax/parse.hpp"

namespace lqc::syntax {

File parse(const Sources& sources, FileId file, Diagnostics& diagnostics,
           std::vector<TokenRole>* roles) {
  return Parser(sources, file, lex(sources[file].text, file), diagnostics, roles).file(file);
}

Parser::Child::Child(Parser& parser)
    : parser_(&parser), outer_deepest_(std::exchange(parser.deepest_, parser.depth_++)) {
  parser.push_down();
}

Parser::Child::~Child() {
  --parser_->depth_;
  parser_->deepest_ = std::max(parser_->deepest_, outer_deepest_);
}

void Parser::push_down() {
  if (++deepest_ <= kMaxNesting) return;
  stop(Diagnostic{Code::Limit, span(peek()),
                  fmt::format("this is nested more than {} levels deep", kMaxNesting)}
           .note("each link of a chain, such as `a + b + c` or `else if`, is a level")
           .note("name some of the parts with `let`, or move them to functions"));
}

Name Parser::name(std::string_view what) {
  if (at(TokenKind::Name)) return take_as_name();
  // If a name or a new line is involved, the word is more likely the start of something else.
  const bool starts_more =
      at(TokenKind::Name, 1) || (peek().starts_line && !at(TokenKind::Colon, 1));
  if (is_reserved(peek().kind) && !starts_more) fail_reserved();
  fail_expecting(what);
}

Name Parser::take_as_name() {
  const Token token = advance();
  return {std::string(text(token)), span(token)};
}

// set = name | "{" list(set) "}", not empty
Set Parser::set() {
  const Token first = peek();
  Set result;
  std::vector<Token> open;
  while (true) {
    while (at(TokenKind::LeftBrace)) {
      mark_as(Role::Set);
      open.push_back(advance());
    }
    result.names.push_back(name("a location or a set of locations"));
    while (!open.empty() && !list_goes_on(TokenKind::RightBrace, open.back())) open.pop_back();
    if (open.empty()) break;
  }
  result.span = span_from(first);
  return result;
}

/// Where an expression may stand, braces round names are a block unless they hold a comma or come
/// before a dot.
bool Parser::opens_set_value(const Token& brace) const {
  return brace.after_names != 0 &&
         (brace.has_comma || token_at(brace.after_names).kind == TokenKind::Dot);
}

// label = [ name ":" ]
std::optional<Name> Parser::label() {
  if (!at(TokenKind::Colon, 1) || !(at(TokenKind::Name) || is_reserved(peek().kind))) {
    return std::nullopt;
  }
  Name result = name("a label");
  advance();
  return result;
}

void Parser::require_choreographic(std::string_view what) {
  if (!is_local()) return;
  fail(problem(span(peek()), fmt::format("{} cannot be used in local code", what))
           .note("local code is what one location computes by itself: a `fn`, a closure, or what\n"
                 "follows the dot of `A.`")
           .note("only the body of a `chor` says who holds what and who sends to whom"));
}

/// After an item: takes the comma, the closer, or both.
bool Parser::list_goes_on(TokenKind closer, const Token& opener) {
  if (accept(TokenKind::Comma)) return !accept_closer(closer);
  if (!accept_closer(closer))
    fail_unclosed(closer, opener, fmt::format("`,` or `{}`", spelling(closer)));
  return false;
}

}  // namespace lqc::syntax
