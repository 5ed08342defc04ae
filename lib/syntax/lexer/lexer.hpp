#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "syntax/lex.hpp"

namespace lqc::syntax {

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

constexpr bool is_line_break(char c) {
  return c == '\n' || c == '\r';
}

/// One pass over a file. Use lex().
class Lexer {
 public:
  enum class Strings : std::uint8_t { MaySpanLines, EndWithTheirLine };

  Lexer(std::string_view text, FileId file, Strings strings)
      : text_(text), file_(file), strings_(strings) {}

  LexedFile run();
  bool saw_multiline_string() const { return saw_multiline_string_; }

 private:
  /// How a string ended.
  enum class Ending : std::uint8_t { Closed, OpenString, OpenHole };

  // lexer.cpp
  void skip_blanks();
  void line_comment();
  void block_comment();
  void token();
  void number();
  std::size_t word_length() const;
  void emit(TokenKind kind, std::size_t begin);
  Diagnostic& error(std::size_t begin, std::size_t end, std::string message);
  bool gave_up() const;

  // strings.cpp
  void outermost_string();
  Ending string();
  void string_text();
  void escape();
  bool hole();
  void format();
  void abandon_string(std::size_t quote, Ending ending);

  // strays.cpp
  void stray();
  bool foreign_comment();
  bool foreign_quotes();
  bool foreign_symbol();
  bool foreign_space();

  char peek(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
  }
  bool at_end() const { return at_ >= text_.size(); }
  std::string_view rest() const { return text_.substr(at_); }
  std::size_t end_of_line(std::size_t from) const;
  Span span(std::size_t begin, std::size_t end) const {
    return {file_, static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(end)};
  }

  std::string_view text_;
  FileId file_;
  Strings strings_;
  LexedFile result_;
  std::size_t at_ = 0;
  std::size_t open_holes_ = 0;
  std::size_t outermost_hole_ = 0;  ///< The offset of its `{`.
  bool at_line_start_ = true;
  bool saw_multiline_string_ = false;
  bool too_deep_ = false;
};

}  // namespace lqc::syntax
