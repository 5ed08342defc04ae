#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace lqc::library {

/// An optional sign and decimal digits. None if it is anything else, or does not fit.
std::optional<std::int64_t> parse_integer(std::string_view text);
/// C's decimal syntax, `inf` and `nan`, whatever the locale.
std::optional<double> parse_real(std::string_view text);

/// A table's number in the spelling that parse_real reads.
struct PlainNumber {
  std::string text;
  bool has_fraction = false;  ///< It had a decimal mark.
  int groups = 0;             ///< How many thousands separators it had.
};

/// Reads a number as people and spreadsheets write it, such as `−1.234,5`, where the decimal `mark`
/// is a point or a comma. The other mark, a space or an apostrophe may separate thousands.
std::optional<PlainNumber> read_spelled_number(std::string_view cell, char mark);

enum class CellKind : std::uint8_t {
  Missing,  ///< Empty, or a word such as `NA`.
  Number,   ///< By either decimal mark.
  Amount,   ///< A number with a percent or currency sign. It is never read, but it is not text.
  Text,
};

CellKind kind_of_cell(std::string_view cell);

}  // namespace lqc::library
