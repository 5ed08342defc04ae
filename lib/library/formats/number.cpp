#include "library/formats/number.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <clocale>
#include <cstdlib>
#include <initializer_list>

#include "library/formats/simple_number.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

/// std::from_chars takes no plus sign.
std::string_view without_plus(std::string_view text) {
  return text.starts_with('+') && !text.starts_with("+-") ? text.substr(1) : text;
}

bool take_prefix(std::string_view& text, std::initializer_list<std::string_view> prefixes) {
  for (const std::string_view prefix : prefixes) {
    if (text.starts_with(prefix)) {
      text.remove_prefix(prefix.size());
      return true;
    }
  }
  return false;
}

std::size_t take_digits(std::string_view& text, std::string& into) {
  std::size_t count = 0;
  while (count < text.size() && is_digit(text[count])) ++count;
  into += text.substr(0, count);
  text.remove_prefix(count);
  return count;
}

/// `places` is the number of digits after the decimal mark.
bool take_exponent(std::string_view& text, PlainNumber& number, std::size_t places) {
  // Fortran writes 1.0D+03, and 0.1234-100 when the exponent leaves no room for its letter. With no
  // point, a D is more likely part of a name, and with few places, 1.5-100 is a range.
  const bool has_letter =
      take_prefix(text, {"e", "E"}) || (number.has_fraction && take_prefix(text, {"D", "d"}));
  const bool is_crowded =
      places >= 4 && text.size() == 4 && (text[0] == '+' || text[0] == '-') && text[1] != '0';
  if (!has_letter && !is_crowded) return false;
  number.text += text.starts_with('-') ? "e-" : "e";
  take_prefix(text, {"+", "-"});
  return take_digits(text, number.text) > 0;
}

bool is_spelled_number(std::string_view cell) {
  return read_spelled_number(cell, '.') || read_spelled_number(cell, ',');
}

bool is_amount(std::string_view cell) {
  if (cell.starts_with('-')) cell.remove_prefix(1);
  constexpr std::array<std::string_view, 5> kSigns{"%", "$", "€", "£", "¥"};
  return std::ranges::any_of(kSigns, [&](std::string_view sign) {
    if (cell.starts_with(sign)) return is_spelled_number(cell.substr(sign.size()));
    return cell.ends_with(sign) && is_spelled_number(cell.substr(0, cell.size() - sign.size()));
  });
}

}  // namespace

std::optional<std::int64_t> parse_integer(std::string_view text) {
  text = without_plus(text);
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  return value;
}

std::optional<double> parse_real(std::string_view text) {
  text = without_plus(text);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error == std::errc::invalid_argument || end != text.end()) return std::nullopt;
  if (error == std::errc()) return value;
  // Out of range: strtod says whether that means zero or infinity.
  static const locale_t kPlainLocale = newlocale(LC_NUMERIC_MASK, "C", nullptr);
  return strtod_l(std::string(text).c_str(), nullptr, kPlainLocale);
}

std::optional<PlainNumber> read_spelled_number(std::string_view cell, char mark) {
  PlainNumber number;
  cell = trim(cell);
  if (take_prefix(cell, {"-", "\u2212"})) {
    number.text += '-';
  } else {
    take_prefix(cell, {"+"});
  }
  if (equal_ignoring_case(cell, "inf") || equal_ignoring_case(cell, "infinity")) {
    number.text += "inf";
    return number;
  }
  const bool leading_zero = cell.starts_with('0');
  const std::size_t digits = take_digits(cell, number.text);
  if (digits >= 1 && digits <= 3 && !leading_zero && !cell.empty() && cell[0] != mark) {
    while (take_prefix(cell, {mark == '.' ? "," : ".", " ", "'", "\u00A0", "\u202F", "\u2019"})) {
      if (take_digits(cell, number.text) != 3) return std::nullopt;
      ++number.groups;
    }
  }
  std::size_t places = 0;
  if (cell.starts_with(mark)) {
    cell.remove_prefix(1);
    number.text += '.';
    number.has_fraction = true;
    places = take_digits(cell, number.text);
  }
  if (digits + places == 0) return std::nullopt;
  if (!cell.empty() && (!take_exponent(cell, number, places) || !cell.empty())) return std::nullopt;
  return number;
}

CellKind kind_of_cell(std::string_view cell) {
  if (!cell.empty() && simple_number_at(cell).length == cell.size()) return CellKind::Number;
  if (is_spelled_number(cell)) return CellKind::Number;
  cell = trim(cell);
  // Fortran's stars, for a number that is too wide for its field.
  if (cell.size() > 1 && cell.find_first_not_of('*') == std::string_view::npos)
    return CellKind::Missing;
  for (const std::string_view word :
       {"", "NA", "N/A", "#N/A", "NaN", "-NaN", "+NaN", "-NaN(ind)", "<NA>", "null"}) {
    if (equal_ignoring_case(cell, word)) return CellKind::Missing;
  }
  return is_amount(cell) ? CellKind::Amount : CellKind::Text;
}

}  // namespace lqc::library
