#include "library/formats/table/last_row.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "library/formats/number.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

constexpr std::string_view kFooterAdvice =
    "give the format \"footer=1\" to skip the row, or \"footer=0\" to read it as data";

std::string_view last_cell(std::string_view column) {
  column.remove_suffix(1);
  return column.substr(column.rfind(kCellEnd) + 1);
}

[[noreturn]] void refuse_last(const TableView& table, std::size_t column,
                              std::string_view problem) {
  ColumnCursor cursor(table, column);
  for (std::size_t row = 0; row < table.rows; ++row) cursor.next_cell();
  cursor.refuse(std::string(problem).append("; ").append(kFooterAdvice));
}

/// Whether the last cell of a column is the sum of those above it, give or take their rounding.
bool ends_in_its_sum(const TableView& table, std::size_t column) {
  const char mark = (table.styles[column] & column_style::kDecimalComma) != 0 ? ',' : '.';
  ColumnCursor cursor(table, column);
  double above = 0;
  double last = 0;
  for (std::size_t row = 0; row < table.rows; ++row) {
    const auto number = read_spelled_number(cursor.next_cell(), mark);
    above += std::exchange(last, number ? parse_real(number->text).value_or(0) : 0);
  }
  return std::abs(above - last) < 1e-3 * std::abs(last);
}

std::size_t length_after_point(std::string_view cell) {
  const std::size_t point = cell.find('.');
  return point == std::string_view::npos ? 0 : cell.size() - point - 1;
}

}  // namespace

void refuse_totals(const TableView& table) {
  if (table.rows < 3) return;
  for (std::size_t column = 0; column < table.names.size(); ++column) {
    const std::string_view label = last_cell(table.columns[column]);
    if (!equal_ignoring_case(label.substr(0, 5), "total") &&
        !equal_ignoring_case(label, "grand total"))
      continue;
    if (std::ranges::none_of(table.numeric_columns(),
                             [&](std::size_t i) { return ends_in_its_sum(table, i); }))
      return;
    refuse_last(table, column, "adds up the rows above it");
  }
}

void refuse_cut_number(const TableView& table) {
  constexpr std::size_t kFewestPlaces = 3;
  const std::size_t column = table.names.size() - 1;
  if (table.rows < 3 || (table.styles[column] & column_style::kNumeric) == 0) return;
  const std::string_view last = last_cell(table.columns[column]);
  const std::size_t places = length_after_point(ColumnCursor(table, column).next_cell());
  if (places < kFewestPlaces || length_after_point(last) >= places ||
      kind_of_cell(last) == CellKind::Missing)
    return;
  // Only zeros at the end, or exponents, show that the program always writes that many digits.
  bool is_padded = false;
  ColumnCursor cursor(table, column);
  for (std::size_t row = 0; row + 1 < table.rows; ++row) {
    const std::string_view cell = cursor.next_cell();
    if (length_after_point(cell) != places) return;
    is_padded =
        is_padded || cell.ends_with('0') || cell.find_first_of("eEdD") != std::string_view::npos;
  }
  if (is_padded && last.find_first_of("iI") == std::string_view::npos) {
    refuse_last(table, column,
                "ends the file with fewer digits than the numbers above it, so it seems cut short");
  }
}

}  // namespace lqc::library
