#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/diagnostic.hpp"
#include "support/source.hpp"
#include "syntax/lex.hpp"
#include "syntax/token.hpp"

namespace lqc::syntax {

// After reporting an error, the parser unwinds to where it can go on. These never leave parse().
struct AbandonFile : std::exception {};
struct AbandonDeclaration : std::exception {};
struct AbandonStatement : AbandonDeclaration {};

/// A place in the tokens of a file. It reports errors, and finds where to go on after one.
class Cursor {
 public:
  Cursor(const Sources& sources, FileId file, LexedFile lexed, Diagnostics& diagnostics,
         std::vector<TokenRole>* roles);

  // Reading: cursor.cpp

  const Token& peek(std::size_t ahead = 0) const { return token_at(at_ + ahead); }
  const Token& previous() const { return tokens_[at_ == 0 ? 0 : at_ - 1]; }
  const Token& token_at(std::size_t index) const {
    return tokens_[std::min(index, tokens_.size() - 1)];
  }
  bool at(TokenKind kind, std::size_t ahead = 0) const { return peek(ahead).kind == kind; }
  /// Whether the list that the last token closed had a comma after its last item.
  bool ended_with_comma() const { return at_ > 1 && tokens_[at_ - 2].kind == TokenKind::Comma; }
  /// For words that are keywords only where no name could stand.
  bool at_word(std::string_view word, std::size_t ahead = 0) const;

  Token advance();
  bool accept(TokenKind kind);
  bool accept_word(std::string_view word);
  Token expect(TokenKind kind);
  /// Takes `closer`, or for `>` the first character of `>>`, `>=` or `>>=`.
  bool accept_closer(TokenKind closer);
  void expect_closer(TokenKind closer, const Token& opener);
  /// A `;` that is missing at the end of a line is reported, and then assumed.
  void expect_semicolon();
  /// Records the role of the next token, if roles are wanted.
  void mark_as(Role role, int strength = 0);

  std::string_view text(const Token& token) const { return sources_->text(span(token)); }
  Span span(const Token& token) const { return {file_, token.begin, token.end}; }
  /// From `first` to the last token taken.
  Span span_from(const Token& first) const { return {file_, first.begin, last_end_}; }
  /// Empty, just after the last token taken.
  Span gap() const { return {file_, last_end_, last_end_}; }

  /// The `///` lines just before the next token.
  std::string doc() const;
  /// The `///` lines that open the file, unless they are those of a `param`.
  std::string file_doc() const;

  // Errors: cursor_errors.cpp

  static Diagnostic problem(Span span, std::string message);
  /// "expected `what`, found ..."
  Diagnostic expected(std::string_view what) const;
  /// "`what` needs parentheses", with the fix.
  Diagnostic needs_parentheses(Span where, std::string_view what) const;
  /// For `f<int>(x)` in local code, which reads as comparisons.
  Diagnostic bare_type_arguments(const Token& less) const;
  void report(const Diagnostic& diagnostic);
  [[noreturn]] void fail(const Diagnostic& diagnostic);
  /// Fails with expected(), or with a better message if the tokens show a habit from elsewhere.
  [[noreturn]] void fail_expecting(std::string_view what);
  [[noreturn]] void fail_unclosed(TokenKind closer, const Token& opener, std::string_view what);
  /// Reports, and reads no more of the file.
  [[noreturn]] void stop(const Diagnostic& diagnostic);
  /// The next token is a reserved word in a name's place. Its further uses will fail silently.
  [[noreturn]] void fail_reserved();

  // Recovery: cursor_recovery.cpp

  /// Returns what skip_statement() needs.
  std::size_t begin_statement();
  void begin_declaration();
  void skip_statement(std::size_t first);
  void skip_declaration();
  /// Whether the next token can only belong to the top level, so that a `}` is missing.
  bool has_left_block() const;
  [[noreturn]] void fail_unclosed_block();

 private:
  // slips.cpp
  std::optional<Diagnostic> known_slip() const;
  std::optional<Diagnostic> foreign_word() const;
  std::optional<Diagnostic> foreign_symbols() const;
  std::optional<Diagnostic> foreign_prefix() const;

  void move_to(std::size_t index);
  bool is_in_first_column(const Token& token) const;
  std::size_t indentation(const Token& token) const;
  const Token& likely_unclosed_brace() const;

  const Sources* sources_;
  Diagnostics* diagnostics_;
  std::vector<TokenRole>* roles_;  ///< May be null.
  FileId file_;
  std::vector<Token> tokens_;
  std::vector<DocComment> docs_;
  std::size_t at_ = 0;
  std::uint32_t last_end_ = 0;

  std::size_t statement_start_ = 0;
  std::size_t declaration_start_ = 0;
  bool declaration_is_damaged_ = false;
  std::size_t error_count_ = 0;
  std::size_t failure_count_ = 0;
  std::optional<std::size_t> last_error_at_;
  std::vector<TokenKind> misused_words_;
};

}  // namespace lqc::syntax
