#include "library/formats/table/joined.hpp"

#include <algorithm>

#include "library/formats/number.hpp"
#include "library/formats/simple_number.hpp"

namespace lqc::library {
namespace {

struct FixedField {
  std::size_t length = 0;  ///< 0 if it is no number.
  std::size_t places = 0;
  bool has_exponent = false;
};

bool starts_with_one_of(std::string_view text, std::string_view characters) {
  return !text.empty() && characters.find(text[0]) != std::string_view::npos;
}

/// Of the exponent that `text` starts with, or 0. `whole` and `places` count the digits before it.
std::size_t length_of_exponent(std::string_view text, std::size_t whole, std::size_t places) {
  const std::size_t sign = starts_with_one_of(text, "EeDd") ? 1 : 0;
  if (!starts_with_one_of(text.substr(sign), "+-")) return 0;
  const std::size_t end = end_of_digits(text, sign + 1);
  const std::size_t digits = end - sign - 1;
  const bool meets_point = text.substr(end).starts_with('.');
  // In `0.1234-100` there was no room for the letter.
  if (sign == 0) return digits == 3 && places >= 4 && !meets_point ? end : 0;
  if (!meets_point) return digits >= 2 ? end : 0;
  // In `1.0E+002.0E+00`, the next number has as many digits before its point as this one.
  return whole <= 1 && digits == 2 + whole ? end - whole : 0;
}

FixedField first_field(std::string_view text) {
  const std::size_t start = text.starts_with('-') ? 1 : 0;
  const std::size_t point = end_of_digits(text, start);
  if (!text.substr(point).starts_with('.')) return {.length = point > start ? point : 0};
  const std::size_t end = end_of_digits(text, point + 1);
  const std::size_t places = end - point - 1;
  if (places == 0) return {};
  const std::size_t exponent = length_of_exponent(text.substr(end), point - start, places);
  return {end + exponent, places, exponent > 0};
}

}  // namespace

std::vector<std::string_view> joined_numbers(std::string_view cell) {
  std::vector<std::string_view> numbers;
  while (!cell.empty()) {
    const FixedField field = first_field(cell);
    // Dates and short ranges have minus signs too.
    const bool is_real = field.has_exponent || field.places >= 2;
    if (field.length == 0 || (!numbers.empty() && !is_real)) return {};
    numbers.push_back(cell.substr(0, field.length));
    cell.remove_prefix(field.length);
    if (!cell.empty() && !field.has_exponent && !cell.starts_with('-')) return {};
  }
  if (numbers.size() == 1) numbers.clear();
  return numbers;
}

bool could_be_range(const std::vector<std::string_view>& numbers) {
  if (numbers.size() != 2 || std::ranges::any_of(numbers, [](std::string_view number) {
        return first_field(number).has_exponent;
      })) {
    return false;
  }
  const double low = parse_real(numbers[0]).value_or(-1);
  return low >= 0 && low < -parse_real(numbers[1]).value_or(0);
}

bool has_seamless_numbers(std::string_view cell) {
  // Versions, addresses and dates have fewer digits between their points.
  constexpr std::size_t kFewestBetween = 5;
  const FixedField first = first_field(cell);
  const std::string_view rest = cell.substr(first.length);
  return first.places >= kFewestBetween && !first.has_exponent && rest.starts_with('.') &&
         first_field(rest).places >= 2 &&
         rest.find_first_not_of("0123456789.-") == std::string_view::npos;
}

}  // namespace lqc::library
