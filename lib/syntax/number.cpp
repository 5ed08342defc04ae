#include "syntax/number.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <memory>

#include "support/numbers.hpp"
#include "support/utf8.hpp"

namespace lqc::syntax {
namespace {

/// Reads from the front of `text`, and removes what it read.
template <class Value, class... Options>
std::errc take_value(std::string_view& text, Value& value, Options... options) {
  const char* const first = std::to_address(text.begin());
  const auto read = std::from_chars(first, std::to_address(text.end()), value, options...);
  text.remove_prefix(static_cast<std::size_t>(read.ptr - first));
  return read.ec;
}

/// Returns 0 if `text` starts with none of `choices`.
char take_one_of(std::string_view& text, std::string_view choices) {
  if (text.empty() || choices.find(text.front()) == std::string_view::npos) return 0;
  const char taken = text.front();
  text.remove_prefix(1);
  return taken;
}

std::optional<int> take_count(std::string_view& text) {
  int count = std::numeric_limits<int>::max();
  if (text.starts_with('-') || take_value(text, count) == std::errc::invalid_argument) {
    return std::nullopt;
  }
  return count;
}

int take_base(std::string_view& text) {
  if (text.size() < 2 || text.front() != '0') return 10;
  std::string_view rest = text.substr(1);
  const char letter = take_one_of(rest, "xXbBoO");
  if (letter == 0) return 10;
  text = rest;
  if (letter == 'x' || letter == 'X') return 16;
  return letter == 'b' || letter == 'B' ? 2 : 8;
}

BadNumber malformed_number(std::string_view text, std::string_view unread) {
  constexpr std::size_t kLongestQuoted = 40;
  if (text.size() > kLongestQuoted) return {"this is not a number"};
  const bool is_type = number_named(unread).has_value();
  if (!is_type) return {fmt::format("`{}` is not a number", text)};
  return {fmt::format("a number takes no suffix: convert it with `as {}`", unread)};
}

}  // namespace

std::variant<IntLiteral, FloatLiteral, BadNumber> read_number(std::string_view text) {
  std::string digits(text);
  std::erase(digits, '_');
  std::string_view rest = digits;
  const int base = take_base(rest);

  if (base == 10 && rest.find_first_of(".eE") != std::string_view::npos) {
    FloatLiteral literal;
    const std::errc status = take_value(rest, literal.value);
    if (!rest.empty()) return malformed_number(text, rest);
    if (status != std::errc()) return BadNumber{"this number is out of range for a `float`"};
    return literal;
  }
  IntLiteral literal{0, base == 10};
  const std::errc status = take_value(rest, literal.value, base);
  if (!rest.empty() || status == std::errc::invalid_argument) return malformed_number(text, rest);
  if (status != std::errc()) return BadNumber{"this integer does not fit in 64 bits"};
  return literal;
}

// format = [ [ fill ] ( "<" | ">" | "^" ) ] [ "+" ] [ "0" ] [ width ] [ "." precision ] [ style ]
std::optional<FormatSpec> read_format(std::string_view text) {
  constexpr std::string_view kAlignments = "<>^";
  FormatSpec format;
  const std::size_t fill = first_code_point(text).value_or(CodePoint{}).length;
  if (fill < text.size() && kAlignments.find(text[fill]) != std::string_view::npos) {
    format.fill = text.substr(0, fill);
    text.remove_prefix(fill);
  }
  format.align = take_one_of(text, kAlignments);
  format.plus = take_one_of(text, "+") != 0;
  format.zero = take_one_of(text, "0") != 0;
  format.width = take_count(text).value_or(0);
  if (take_one_of(text, ".") != 0) {
    format.precision = take_count(text);
    if (!format.precision) return std::nullopt;
  }
  format.style = take_one_of(text, "fegdxXob");
  if (!text.empty()) return std::nullopt;
  return format;
}

}  // namespace lqc::syntax
