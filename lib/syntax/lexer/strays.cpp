// Characters that start no token. Most come from another language or from a word processor, so the
// message can say what was meant.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>

#include "support/utf8.hpp"
#include "syntax/lexer/lexer.hpp"

namespace lqc::syntax {
namespace {

struct Lookalike {
  std::string_view text;
  std::string_view what;
  std::string_view meant;
};

constexpr auto kForeignSpaces = std::to_array<Lookalike>({
    {"\u00A0", "a non-breaking space", " "},
    {"\u202F", "a non-breaking space", " "},
    {"\u2007", "a non-breaking space", " "},
    {"\u2002", "a typographic space", " "},
    {"\u2003", "a typographic space", " "},
    {"\u2009", "a typographic space", " "},
    {"\u200A", "a typographic space", " "},
    {"\u3000", "a full-width space", " "},
    {"\u2028", "a Unicode line separator", "\n"},
    {"\u2029", "a Unicode paragraph separator", "\n"},
    {"\u00AD", "an invisible hyphen", ""},
    {"\u200B", "an invisible space", ""},
    {"\u2060", "an invisible joiner", ""},
    {"\uFEFF", "an invisible byte order mark", ""},
});

constexpr auto kForeignSymbols = std::to_array<Lookalike>({
    {"\u2010", "a typographic hyphen", "-"},
    {"\u2011", "a non-breaking hyphen", "-"},
    {"\u2013", "an en dash", "-"},
    {"\u2014", "an em dash", "-"},
    {"\u2212", "a typographic minus sign", "-"},
    {"\u00D7", "a multiplication sign", "*"},
    {"\u00B7", "a middle dot", "*"},
    {"\u2217", "a typographic asterisk", "*"},
    {"\u00F7", "a division sign", "/"},
    {"\u2260", "a mathematical sign", "!="},
    {"\u2264", "a mathematical sign", "<="},
    {"\u2265", "a mathematical sign", ">="},
    {"\u2026", "an ellipsis", ".."},
    {"\u2192", "an arrow", "->"},
    {"\u21D2", "an arrow", "=>"},
    {"\u21DD", "an arrow", "~>"},
    {"\u219D", "an arrow", "~>"},
    {"\u223C", "a mathematical tilde", "~"},
    {"\u02DC", "a small tilde", "~"},
    {"\u037E", "a Greek question mark", ";"},
    {"\uFF08", "a full-width parenthesis", "("},
    {"\uFF09", "a full-width parenthesis", ")"},
    {"\uFF0C", "a full-width comma", ","},
    {"\uFF1A", "a full-width colon", ":"},
    {"\uFF1B", "a full-width semicolon", ";"},
});

constexpr std::string_view kCurly = "curly quotes";
constexpr auto kForeignQuotes = std::to_array<Lookalike>({
    {"'", "single quotes", "\""},
    {"`", "backticks", "\""},
    {"\u2018", kCurly, "\""},
    {"\u2019", kCurly, "\""},
    {"\u201C", kCurly, "\""},
    {"\u201D", kCurly, "\""},
    {"\u201E", kCurly, "\""},
});

const Lookalike* leading_lookalike(std::span<const Lookalike> table, std::string_view text) {
  const auto found = std::find_if(table.begin(), table.end(), [&](const Lookalike& entry) {
    return text.starts_with(entry.text);
  });
  return found == table.end() ? nullptr : &*found;
}

std::uint32_t code_of(std::string_view text) {
  return first_code_point(text).value_or(CodePoint{}).value;
}

/// It may be that of `c ? a : b`, or that of `x?` or `int?`, which follows its operand closely.
std::string advice_on_question_mark(std::string_view before, std::string_view rest_of_line) {
  const bool is_suffix = before.find_last_not_of(" \t\r\n") + 1 == before.size();
  if (!is_suffix || rest_of_line.find(':') < rest_of_line.find_first_of(";,{")) {
    return "to choose between two values, write `if c { a } else { b }`";
  }
  return "a value that may be missing is an `Option<T>`. Take it apart with `match`, `unwrap(x)` "
         "or `unwrap_or(x, otherwise)`";
}

}  // namespace

void Lexer::stray() {
  if (foreign_space() || foreign_comment()) return;
  const std::size_t begin = at_;
  if (!foreign_quotes() && !foreign_symbol()) {
    const char c = peek();
    const CodePoint point = first_code_point(rest()).value_or(CodePoint{0, 1});
    const std::string_view character = rest().substr(0, point.length);
    while (rest().starts_with(character)) at_ += point.length;
    const std::string shown =
        c > ' ' && c <= '~' ? fmt::format("`{}`", c) : fmt::format("U+{:04X}", code_of(character));
    Diagnostic& unexpected = error(begin, at_, "unexpected character " + shown);
    if (c == '?')
      unexpected.note(advice_on_question_mark(text_.substr(0, begin),
                                              text_.substr(at_, end_of_line(at_) - at_)));
    if (c == '~') unexpected.note("a send is `~>`, with no space, and bitwise not is `!`");
    if (c == '\\') unexpected.note("a statement goes on over lines without a backslash");
  }
  emit(TokenKind::Invalid, begin);
}

bool Lexer::foreign_space() {
  const Lookalike* space = leading_lookalike(kForeignSpaces, rest());
  if (space == nullptr) return false;
  const std::size_t begin = at_;
  std::string plain;
  for (; rest().starts_with(space->text); at_ += space->text.size()) plain += space->meant;
  error(begin, at_, fmt::format("this is {} (U+{:04X})", space->what, code_of(space->text)))
      .suggest(Fix{plain.empty() ? "remove it" : "use plain white space", span(begin, at_), plain});
  return true;
}

bool Lexer::foreign_comment() {
  if (peek() != '#' || open_holes_ > 0) return false;
  error(at_, at_ + 1, "a comment starts with `//`, not `#`")
      .suggest(Fix{"write `//`", span(at_, at_ + 1), "//"});
  at_ = end_of_line(at_);
  return true;
}

bool Lexer::foreign_quotes() {
  const Lookalike* open = leading_lookalike(kForeignQuotes, rest());
  if (open == nullptr) return false;
  const std::size_t begin = at_;
  const std::size_t inside = at_ + open->text.size();
  std::string message = fmt::format("a string needs straight double quotes, not {}", open->what);
  const std::size_t limit = end_of_line(at_);
  for (at_ = inside; at_ < limit; ++at_) {
    const Lookalike* close = leading_lookalike(kForeignQuotes, rest());
    if (close != nullptr ? close->what != open->what : peek() != '"' || open->what != kCurly) {
      continue;
    }
    const std::string plain = fmt::format("\"{}\"", text_.substr(inside, at_ - inside));
    at_ += close != nullptr ? close->text.size() : 1;
    error(begin, at_, std::move(message)).suggest(Fix{"write `\"`", span(begin, at_), plain});
    return true;
  }
  at_ = inside;
  error(begin, at_, std::move(message));
  return true;
}

bool Lexer::foreign_symbol() {
  const Lookalike* symbol = leading_lookalike(kForeignSymbols, rest());
  if (symbol == nullptr) return false;
  const std::size_t begin = at_;
  at_ += symbol->text.size();
  error(begin, at_,
        fmt::format("`{}` is {} (U+{:04X}), not `{}`", symbol->text, symbol->what,
                    code_of(symbol->text), symbol->meant))
      .suggest(Fix{fmt::format("write `{}`", symbol->meant), span(begin, at_),
                   std::string(symbol->meant)});
  return true;
}

}  // namespace lqc::syntax
