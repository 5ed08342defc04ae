#include "syntax/lexer/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "support/limits.hpp"
#include "support/utf8.hpp"
#include "syntax/lexer/lookahead.hpp"

namespace lqc::syntax {
namespace {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

bool is_ascii_word_character(char c) {
  return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

/// The blocks of Unicode that hold the alphabets, so that `Δt` and `größe` are names. They leave
/// out the spaces, quotes, dashes and signs that word processors put in.
bool is_foreign_letter(char32_t value) {
  // clang-format off
  constexpr auto kLetters = std::to_array<std::pair<char32_t, char32_t>>({
      {0x00B5, 0x00B5}, {0x00C0, 0x00D6}, {0x00D8, 0x00F6}, {0x00F8, 0x02AF}, {0x0300, 0x034E},
      {0x0386, 0x0386}, {0x0388, 0x0556}, {0x0561, 0x0587}, {0x05D0, 0x05EA}, {0x0620, 0x0669},
      {0x0671, 0x06D3}, {0x0900, 0x0EFF}, {0x10A0, 0x10FA}, {0x1E00, 0x1FBC}, {0x2080, 0x2089},
      {0x2090, 0x209C}, {0x210F, 0x210F}, {0x2113, 0x2113}, {0x3041, 0x30FF}, {0x3400, 0x9FFF},
      {0xAC00, 0xD7A3}, {0x1D400, 0x1D7CB}});
  // clang-format on
  return std::any_of(kLetters.begin(), kLetters.end(),
                     [&](auto range) { return range.first <= value && value <= range.second; });
}

LexedFile refused(Code code, Span span, std::string message) {
  return {{Token{}}, {}, {Diagnostic{code, span, std::move(message)}}};
}

}  // namespace

LexedFile lex(std::string_view text, FileId file) {
  if (text.size() > kMaxSourceBytes) {
    return refused(Code::Limit, {file},
                   fmt::format("this source is larger than {} MiB", kMaxSourceBytes >> 20U));
  }
  if (const auto valid = static_cast<std::uint32_t>(valid_utf8_length(text)); valid < text.size()) {
    return refused(
        Code::Syntax, {file, valid, valid + 1},
        fmt::format("byte 0x{:02X} is not valid UTF-8", static_cast<unsigned char>(text[valid])));
  }
  Lexer lexer(text, file, Lexer::Strings::MaySpanLines);
  LexedFile result = lexer.run();
  if (!result.errors.empty() && lexer.saw_multiline_string()) {
    // One missing quote swaps code and text for the rest of the file. If it explains as much to say
    // that a string is unclosed on its own line, that is the place to show.
    LexedFile by_lines = Lexer(text, file, Lexer::Strings::EndWithTheirLine).run();
    if (by_lines.errors.size() <= result.errors.size()) result = std::move(by_lines);
  }
  mark_sets(result.tokens);
  mark_type_arguments(result.tokens, text);
  return result;
}

bool has_empty_line(std::string_view gap) {
  bool line_is_empty = false;
  for (std::size_t i = 0; i < gap.size(); ++i) {
    if (ends_line(gap, i)) {
      if (line_is_empty) return true;
      line_is_empty = true;
    } else if (gap[i] != ' ' && gap[i] != '\t' && gap[i] != '\r') {
      line_is_empty = false;
    }
  }
  return false;
}

LexedFile Lexer::run() {
  if (text_.starts_with(kByteOrderMark)) at_ = kByteOrderMark.size();
  if (rest().starts_with("#!")) line_comment();
  for (skip_blanks(); !at_end() && !gave_up(); skip_blanks()) {
    if (peek() == '"') {
      outermost_string();
    } else {
      token();
    }
  }
  if (gave_up()) result_.tokens.clear();
  at_line_start_ = true;
  emit(TokenKind::End, at_);
  return std::move(result_);
}

void Lexer::skip_blanks() {
  while (!gave_up()) {
    const char c = peek();
    if (is_line_break(c)) at_line_start_ = true;
    if (is_line_break(c) || c == ' ' || c == '\t' || c == '\f' || c == '\v') {
      ++at_;
    } else if (c == '/' && peek(1) == '/' && open_holes_ == 0) {
      line_comment();
    } else if (c == '/' && peek(1) == '*') {
      block_comment();
    } else {
      return;
    }
  }
}

void Lexer::line_comment() {
  const std::size_t begin = std::exchange(at_, end_of_line(at_));
  result_.comments.push_back(span(begin, at_));
  std::string_view line = text_.substr(begin, at_ - begin);
  if (!at_line_start_ || !line.starts_with("///") || line.starts_with("////")) return;
  line.remove_prefix(line.starts_with("/// ") ? 4 : 3);

  auto& docs = result_.docs;
  if (docs.empty() || docs.back().next_token != result_.tokens.size() ||
      has_empty_line(text_.substr(docs.back().end, begin - docs.back().end))) {
    docs.push_back({"", result_.tokens.size()});
  } else {
    docs.back().text += '\n';
  }
  docs.back().text += line;
  docs.back().end = static_cast<std::uint32_t>(at_);
}

void Lexer::block_comment() {
  const std::size_t begin = at_;
  std::size_t depth = 0;
  bool nested = false;
  while (!at_end()) {
    if (rest().starts_with("/*")) {
      nested = ++depth > 1 || nested;
      at_ += 2;
    } else if (rest().starts_with("*/")) {
      at_ += 2;
      if (--depth > 0) continue;
      result_.comments.push_back(span(begin, at_));
      return;
    } else {
      at_line_start_ = is_line_break(text_[at_++]) || at_line_start_;
    }
  }
  Diagnostic& unclosed = error(begin, begin + 2, "this comment is never closed");
  if (nested) unclosed.note("comments nest, so each `/*` inside it needs its own `*/`");
  emit(TokenKind::Invalid, begin);
}

/// Anything but a string.
void Lexer::token() {
  const std::size_t begin = at_;
  if (is_digit(peek())) {
    number();
  } else if (const std::size_t length = word_length(); length > 0) {
    at_ += length;
    emit(kind_of_word(text_.substr(begin, length)), begin);
  } else if (const auto symbol = leading_symbol(rest())) {
    at_ += symbol->text.size();
    emit(symbol->kind, begin);
  } else {
    stray();
  }
}

/// Takes all that clings to the number, and leaves it to the parser to read: `0.1` is a float in
/// `A.0.1`, and two fields in `t.0.1`.
void Lexer::number() {
  const std::size_t begin = at_;
  const bool is_hexadecimal = peek() == '0' && (peek(1) == 'x' || peek(1) == 'X');
  at_ += word_length();
  if (peek() == '.' && is_digit(peek(1))) {
    ++at_;
    at_ += word_length();
  }
  const bool in_exponent = !is_hexadecimal && (text_[at_ - 1] == 'e' || text_[at_ - 1] == 'E');
  if (in_exponent && (peek() == '+' || peek() == '-') && is_digit(peek(1))) {
    ++at_;
    at_ += word_length();
  }
  emit(TokenKind::Number, begin);
}

std::size_t Lexer::word_length() const {
  std::size_t length = 0;
  while (true) {
    while (is_ascii_word_character(peek(length))) ++length;
    const auto point = first_code_point(text_.substr(at_ + length));
    if (!point || point->length == 1 || !is_foreign_letter(point->value)) return length;
    length += point->length;
  }
}

void Lexer::emit(TokenKind kind, std::size_t begin) {
  result_.tokens.push_back({.kind = kind,
                            .starts_line = std::exchange(at_line_start_, false),
                            .begin = static_cast<std::uint32_t>(begin),
                            .end = static_cast<std::uint32_t>(at_)});
}

Diagnostic& Lexer::error(std::size_t begin, std::size_t end, std::string message) {
  return result_.errors.emplace_back(
      Diagnostic{Code::Syntax, span(begin, end), std::move(message)});
}

bool Lexer::gave_up() const {
  return too_deep_ || result_.errors.size() >= kMaxSyntaxErrors;
}

std::size_t Lexer::end_of_line(std::size_t from) const {
  while (from < text_.size() && !is_line_break(text_[from])) ++from;
  return from;
}

}  // namespace lqc::syntax
