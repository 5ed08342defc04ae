// string = '"' { text | "{" expression [ ":" format ] "}" } '"'
// The braces and what they hold are a *hole*. Its code is lexed in place, so its spans are real.

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <memory>
#include <optional>

#include "support/limits.hpp"
#include "support/utf8.hpp"
#include "syntax/lexer/lexer.hpp"

namespace lqc::syntax {
namespace {

struct Escape {
  std::size_t length = 0;
  std::optional<char32_t> value;  ///< None for a backslash that joins lines.
};

std::optional<char32_t> hexadecimal_value(std::string_view digits) {
  std::uint32_t value = 0;
  const char* const end = std::to_address(digits.end());
  const auto read = std::from_chars(std::to_address(digits.begin()), end, value, 16);
  if (read.ec != std::errc() || read.ptr != end) return std::nullopt;
  return value;
}

/// `text` starts with a backslash.
std::optional<Escape> read_escape(std::string_view text) {
  constexpr std::string_view kLetters = "nrt0\\'\"";
  constexpr std::string_view kMeanings("\n\r\t\0\\'\"", kLetters.size());
  constexpr std::size_t kLongest = std::string_view("\\u{10FFFF}").size();
  if (text.size() < 2) return std::nullopt;
  if (const std::size_t i = kLetters.find(text[1]); i != std::string_view::npos) {
    return Escape{2, kMeanings[i]};
  }
  if (is_line_break(text[1])) {
    return Escape{std::min(text.find_first_not_of(" \t\r\n", 1), text.size()), std::nullopt};
  }
  if (text[1] == 'x' && text.size() >= 4) {
    const auto value = hexadecimal_value(text.substr(2, 2));
    if (value && *value < 0x80) return Escape{4, value};
  }
  const std::size_t close = text.substr(0, kLongest).find('}');
  if (text.starts_with("\\u{") && close != std::string_view::npos) {
    const auto value = hexadecimal_value(text.substr(3, close - 3));
    if (value && is_scalar_value(*value)) return Escape{close + 1, value};
  }
  return std::nullopt;
}

}  // namespace

std::string unescape(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    std::size_t length = 1;
    if (const auto escape = text.front() == '\\' ? read_escape(text) : std::nullopt) {
      if (escape->value) append_utf8(result, *escape->value);
      length = escape->length;
    } else {
      result += text.front() == '\r' ? '\n' : text.front();
      if (text.starts_with("{{") || text.starts_with("}}") || text.starts_with("\r\n")) length = 2;
    }
    text.remove_prefix(length);
  }
  return result;
}

void Lexer::outermost_string() {
  const std::size_t quote = at_;
  const std::size_t tokens_before = result_.tokens.size();
  const std::size_t errors_before = result_.errors.size();
  const Ending ending = string();
  if (ending == Ending::Closed || gave_up()) return;
  at_line_start_ = result_.tokens[tokens_before].starts_line;
  result_.tokens.resize(tokens_before);
  result_.errors.resize(errors_before);
  abandon_string(quote, ending);
}

Lexer::Ending Lexer::string() {
  emit(TokenKind::StringStart, at_++);
  while (true) {
    string_text();
    if (peek() == '"') {
      emit(TokenKind::StringEnd, at_++);
      return Ending::Closed;
    }
    if (peek() != '{' || gave_up()) return Ending::OpenString;
    if (open_holes_++ == 0) outermost_hole_ = at_;
    const bool closed = hole();
    --open_holes_;
    if (!closed) return Ending::OpenHole;
  }
}

/// Stops at a quote, a hole, or a line break that the string may not cross.
void Lexer::string_text() {
  const std::size_t begin = at_;
  while (!at_end() && peek() != '"' && !gave_up()) {
    const char c = peek();
    if (is_line_break(c)) {
      // In a hole, a quote with no partner on its line is the end of the string outside.
      if (open_holes_ > 0 || strings_ == Strings::EndWithTheirLine) break;
      saw_multiline_string_ = true;
      ++at_;
    } else if (c == '\\') {
      escape();
    } else if ((c == '{' || c == '}') && peek(1) == c) {
      at_ += 2;
    } else if (c == '{') {
      break;
    } else {
      if (c == '}') {
        error(at_, at_ + 1, "this `}` in a string closes no `{`")
            .suggest(Fix{"double it to print a brace", span(at_, at_ + 1), "}}"});
      }
      ++at_;
    }
  }
  if (at_ > begin) emit(TokenKind::Text, begin);
}

void Lexer::escape() {
  const std::size_t begin = at_;
  if (const auto known = read_escape(rest())) {
    at_ += known->length;
    return;
  }
  ++at_;
  const char letter = peek();
  at_ += first_code_point(rest()).value_or(CodePoint{}).length;
  if (letter == 'u' && peek() == '{') {
    ++at_;
    at_ += word_length();
    if (peek() == '}') ++at_;
  }
  Diagnostic& unknown =
      error(begin, at_, fmt::format("`{}` is not an escape", text_.substr(begin, at_ - begin)));
  if (letter == '{' || letter == '}') {
    unknown.suggest(Fix{"double it to print a brace", span(begin, at_), std::string(2, letter)});
    return;
  }
  unknown.note(R"(the escapes are \n \r \t \0 \\ \" \', \x00 to \x7F, and \u{0} to \u{10FFFF})");
  if (letter != 'u' && letter != 'x') {
    unknown.suggest(Fix{"double it to print a backslash", span(begin, begin), "\\"});
  }
}

/// Returns whether the hole was closed.
bool Lexer::hole() {
  if (open_holes_ > kMaxNesting) {
    error(at_, at_ + 1, fmt::format("strings are nested more than {} deep", kMaxNesting)).code =
        Code::Limit;
    too_deep_ = true;
  }
  emit(TokenKind::HoleStart, at_++);
  int braces = 0;
  int brackets = 0;
  for (skip_blanks(); !at_end() && peek() != '\\' && !gave_up(); skip_blanks()) {
    const char c = peek();
    if (c == '}' && braces == 0) {
      emit(TokenKind::HoleEnd, at_++);
      return true;
    }
    if (c == '"') {
      if (string() != Ending::Closed) return false;
    } else if (c == ':' && peek(1) != ':' && braces == 0 && brackets <= 0) {
      format();
      if (peek() != '}') return false;
    } else {
      if (c == '{' || c == '}') braces += c == '{' ? 1 : -1;
      if (c == '(' || c == '[') ++brackets;
      if (c == ')' || c == ']') --brackets;
      token();
    }
  }
  return false;
}

void Lexer::format() {
  const std::size_t begin = ++at_;
  at_ = std::min(text_.find_first_of("{}\"\r\n", at_), text_.size());
  emit(TokenKind::Format, begin);
}

/// Reports a string that went wrong, and goes on from where it most likely ends.
void Lexer::abandon_string(std::size_t quote, Ending ending) {
  if (ending == Ending::OpenString) {
    error(quote, quote + 1, "this string is never closed");
    at_ = end_of_line(quote);
  } else {
    const std::size_t brace = outermost_hole_;
    Diagnostic& unclosed = error(brace, brace + 1, "this `{` in a string is never closed");
    unclosed.note("braces in a string show a value, as in \"x = {x}\"");
    if (rest().starts_with("\\\"")) unclosed.note("a quote between them needs no backslash");
    unclosed.suggest(Fix{"double it to print a brace", span(brace, brace + 1), "{{"});

    const std::size_t limit = end_of_line(brace);
    for (at_ = brace; at_ < limit && peek() != '"';) at_ += peek() == '\\' ? 2 : 1;
    at_ = std::min(at_ + 1, limit);
  }
  emit(TokenKind::Invalid, quote);
}

}  // namespace lqc::syntax
