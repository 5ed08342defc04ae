#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "support/limits.hpp"
#include "support/utf8.hpp"
#include "syntax/cursor.hpp"

namespace lqc::syntax {
namespace {

std::string describe_token(TokenKind kind, std::string_view text) {
  constexpr std::size_t kLongestQuoted = 40;
  if (kind == TokenKind::End) return "the end of the file";
  if (kind == TokenKind::StringStart) return "a string";
  if (kind == TokenKind::Format) return "`:`";
  if (text.size() <= kLongestQuoted) return fmt::format("`{}`", text);
  return fmt::format("`{}...`", text.substr(0, valid_utf8_length(text.substr(0, kLongestQuoted))));
}

}  // namespace

Diagnostic Cursor::problem(Span span, std::string message) {
  return {Code::Syntax, span, std::move(message)};
}

Diagnostic Cursor::expected(std::string_view what) const {
  Diagnostic result = problem(
      at(TokenKind::End) ? gap() : span(peek()),
      fmt::format("expected {}, found {}", what, describe_token(peek().kind, text(peek()))));
  if (peek().starts_line && !at(TokenKind::End) && at_ > statement_start_) {
    result.label(gap(), "it may be missing here");
  }
  return result;
}

Diagnostic Cursor::needs_parentheses(Span where, std::string_view what) const {
  return problem(where, fmt::format("{} needs parentheses", what))
      .suggest(Fix{"add them", where, fmt::format("({})", sources_->text(where))});
}

void Cursor::report(const Diagnostic& diagnostic) {
  declaration_is_damaged_ = true;
  const bool is_misused =
      std::find(misused_words_.begin(), misused_words_.end(), peek().kind) != misused_words_.end();
  if (is_misused || at(TokenKind::Invalid) || last_error_at_ == at_) return;
  last_error_at_ = at_;
  diagnostics_->add(diagnostic);
  if (++error_count_ >= kMaxSyntaxErrors) throw AbandonFile();
}

void Cursor::fail(const Diagnostic& diagnostic) {
  report(diagnostic);
  // Failures that go unreported cost as much to recover from, so they too must be few.
  if (++failure_count_ >= 10 * kMaxSyntaxErrors) throw AbandonFile();
  throw AbandonStatement();
}

void Cursor::fail_expecting(std::string_view what) {
  fail(known_slip().value_or(expected(what)));
}

void Cursor::fail_unclosed(TokenKind closer, const Token& opener, std::string_view what) {
  if (const auto slip = known_slip()) fail(*slip);
  Diagnostic unclosed = expected(what);
  unclosed.label(span(opener), fmt::format("this `{}` is still open", text(opener)));
  if (at(TokenKind::Semicolon) && closer != TokenKind::RightBrace) {
    unclosed.suggest(Fix{"close it", gap(), std::string(spelling(closer))});
  }
  fail(unclosed);
}

void Cursor::stop(const Diagnostic& diagnostic) {
  diagnostics_->add(diagnostic);
  throw AbandonFile();
}

void Cursor::fail_reserved() {
  const std::string_view word = text(peek());
  const Diagnostic reserved =
      problem(span(peek()), fmt::format("`{}` is a reserved word, so it cannot be a name", word))
          .suggest(Fix{"choose another name", span(peek()), fmt::format("{}_", word)});
  report(reserved);
  misused_words_.push_back(peek().kind);
  fail(reserved);
}

}  // namespace lqc::syntax
