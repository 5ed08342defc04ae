// Where to go on after an error. Brackets cannot be trusted then, so the layout has a say.

#include <algorithm>

#include "syntax/cursor.hpp"

namespace lqc::syntax {
namespace {

/// How deep a run of tokens is in brackets.
struct BracketDepth {
  int braces = 0;
  int others = 0;

  void pass(TokenKind kind) {
    using enum TokenKind;
    if (kind == LeftBrace) ++braces;
    if (kind == RightBrace) --braces;
    if (kind == LeftParen || kind == LeftBracket || kind == StringStart) ++others;
    if (kind == RightParen || kind == RightBracket || kind == StringEnd) --others;
  }
};

bool is_statement_boundary(const Token& previous, const Token& next, BracketDepth depth) {
  using enum TokenKind;
  if (depth.braces > 0) return false;
  if (next.kind == RightBrace) return true;
  if (previous.kind == Semicolon) return depth.others <= 0 || next.starts_line;
  if (!next.starts_line) return false;
  if (is_one_of(next.kind, {Let, Var, While, For, Select, Return})) return true;
  return previous.kind == RightBrace && depth.others <= 0 && starts_expression(next.kind);
}

}  // namespace

std::size_t Cursor::begin_statement() {
  statement_start_ = at_;
  return at_;
}

void Cursor::begin_declaration() {
  declaration_start_ = begin_statement();
  declaration_is_damaged_ = false;
}

void Cursor::skip_statement(std::size_t first) {
  BracketDepth depth;
  for (std::size_t i = first; i < at_; ++i) depth.pass(tokens_[i].kind);
  if (at_ == first) depth.pass(advance().kind);
  while (!has_left_block() && !is_statement_boundary(previous(), peek(), depth)) {
    depth.pass(advance().kind);
  }
}

void Cursor::skip_declaration() {
  BracketDepth depth;
  for (std::size_t i = declaration_start_; i < at_; ++i) depth.pass(tokens_[i].kind);
  if (at_ == declaration_start_) depth.pass(advance().kind);
  for (; !at(TokenKind::End); depth.pass(advance().kind)) {
    if (!starts_declaration(peek().kind)) continue;
    const bool follows_one =
        is_one_of(previous().kind, {TokenKind::Semicolon, TokenKind::RightBrace});
    if (is_in_first_column(peek()) || (depth.braces == 0 && follows_one)) return;
  }
}

bool Cursor::has_left_block() const {
  const Token& next = peek();
  if (next.kind == TokenKind::End) return true;
  // Functions may be nested, however they are indented.
  const bool is_function = at(TokenKind::Fn) || (at(TokenKind::Chor) && !at(TokenKind::Enum, 1));
  return starts_declaration(next.kind) && is_in_first_column(next) &&
         (!is_function || declaration_is_damaged_);
}

void Cursor::fail_unclosed_block() {
  // An earlier error may have hidden the brace, or be the sign of its absence.
  if (!declaration_is_damaged_) {
    report(problem(span(likely_unclosed_brace()), "this `{` is never closed")
               .label(at(TokenKind::End) ? gap() : span(peek()), "a `}` is missing before here"));
  }
  throw AbandonDeclaration();
}

/// The first `{` whose `}` is indented to match an outer one. Failing that, the innermost open one.
const Token& Cursor::likely_unclosed_brace() const {
  std::vector<const Token*> open;
  for (std::size_t i = declaration_start_; i < at_; ++i) {
    const Token& token = tokens_[i];
    if (token.kind == TokenKind::LeftBrace) open.push_back(&token);
    if (token.kind != TokenKind::RightBrace || open.empty()) continue;
    const Token& opener = *open.back();
    open.pop_back();
    if (token.starts_line && !open.empty() && indentation(token) < indentation(opener) &&
        indentation(token) <= indentation(*open.back())) {
      return opener;
    }
  }
  return open.empty() ? previous() : *open.back();
}

bool Cursor::is_in_first_column(const Token& token) const {
  return token.begin == 0 || ends_line((*sources_)[file_].text, token.begin - 1);
}

/// Of the line that `token` is on.
std::size_t Cursor::indentation(const Token& token) const {
  constexpr std::size_t kDeepest = 200;
  const SourceFile& source = (*sources_)[file_];
  const std::size_t start = source.line_starts[sources_->line_number(file_, token.begin) - 1];
  return std::min(std::string_view(source.text).substr(start, kDeepest).find_first_not_of(" \t"),
                  kDeepest);
}

}  // namespace lqc::syntax
