#include "library/formats/table/styles.hpp"

#include <algorithm>

#include "library/formats/number.hpp"
#include "library/formats/simple_number.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

/// `64,32` and `0,1` could be lists of whole numbers. `0,25`, `1,05` and `1,5e-3` hardly could.
bool needs_decimal_comma(std::string_view cell) {
  const std::size_t comma = cell.find(',');
  if (comma == std::string_view::npos) return false;
  const std::string_view whole = cell.substr(0, comma);
  const std::string_view fraction = cell.substr(comma + 1);
  if (whole.empty() || fraction.empty()) return false;
  if (!parse_integer(whole) || !parse_integer(fraction)) return true;
  return whole == "-0" || (fraction.size() > 1 && (whole == "0" || fraction[0] == '0'));
}

/// Such as `64,32,16`.
bool is_list_of_numbers(std::string_view cell) {
  return std::ranges::count(cell, ',') > 1 &&
         cell.find_first_not_of("0123456789,-") == std::string_view::npos;
}

/// What a column's cells say about its numbers.
struct ColumnEvidence {
  std::int64_t numbers = 0;
  std::int64_t texts = 0;
  std::int64_t commas = 0;    ///< Cells that are numbers only with a decimal comma.
  std::int64_t points = 0;    ///< And only with a point.
  bool grouped = false;       ///< A cell such as 1,234.5 or 1,234,567.
  bool proves_comma = false;  ///< A cell whose comma cannot be that of a list.
  bool has_list = false;

  void add(std::string_view cell) {
    const auto by_point = read_spelled_number(cell, '.');
    const auto by_comma = read_spelled_number(cell, ',');
    if (!by_point && !by_comma) {
      const CellKind kind = kind_of_cell(cell);
      if (kind != CellKind::Missing) ++(kind == CellKind::Text ? texts : numbers);
      has_list = has_list || is_list_of_numbers(cell);
      return;
    }
    ++numbers;
    if (by_point && by_comma) return;
    ++(by_comma ? commas : points);
    grouped = grouped || (by_comma ? by_comma->groups : by_point->groups) > 0;
    proves_comma = proves_comma || (by_comma && needs_decimal_comma(cell));
  }

  void add_column(std::string_view cells) {
    while (!cells.empty()) {
      const SimpleNumber number = simple_number_at(cells);
      std::size_t length = number.length;
      if (length > 0 && cells[length] == kCellEnd) {
        ++numbers;
        if (number.needs_point) ++points;
      } else {
        length = cells.find(kCellEnd);
        add(cells.substr(0, length));
      }
      cells.remove_prefix(length + 1);
    }
  }

  std::int64_t comma_lead() const { return commas - points; }
  bool is_numeric() const { return numbers > 0 && numbers >= texts; }
};

/// What all the columns of numbers say together.
struct FileEvidence {
  std::int64_t comma_lead = 0;
  bool has_points = false;
  bool proves_comma = false;
};

/// A column's decimal mark comes from the user, else from its own cells, else from the other
/// columns, else from the delimiter: semicolons are what a spreadsheet uses when the comma is
/// taken.
std::int64_t style_of(const ColumnEvidence& column, const FileEvidence& file, char delimiter,
                      std::optional<char> decimal) {
  const std::int64_t lead = column.comma_lead() != 0 ? column.comma_lead() : file.comma_lead;
  const bool comma = decimal ? decimal == ',' : lead > 0 || (lead == 0 && delimiter == ';');
  // One program writes one decimal mark, so beside 0.1, a cell such as 64,32 is a list.
  const bool may_be_list = !column.proves_comma && (file.has_points || column.has_list);
  const bool is_list =
      may_be_list && column.commas > 0 && column.points == 0 && delimiter != ';' && decimal != ',';
  const bool numeric = column.is_numeric() && !is_list;
  const bool is_sure = !may_be_list && delimiter != ',' && (delimiter == ';' || file.proves_comma);
  return (numeric ? column_style::kNumeric : 0) + (comma ? column_style::kDecimalComma : 0) +
         (decimal || column.grouped ? column_style::kGrouped : 0) +
         (comma && numeric && (decimal || is_sure) ? column_style::kRespelled : 0);
}

}  // namespace

void find_styles(TableData& table, char delimiter, std::optional<char> decimal,
                 const std::vector<bool>& is_quoted, std::span<const SimpleCount> counts) {
  std::vector<ColumnEvidence> columns(table.columns.size());
  FileEvidence file;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    ColumnEvidence& column = columns[i];
    if (counts[i].numbers == table.rows) {
      column.numbers = static_cast<std::int64_t>(counts[i].numbers);
      column.points = static_cast<std::int64_t>(counts[i].points);
    } else {
      column.add_column(table.columns[i]);
    }
    if (is_quoted[i] && column.texts > 0) column.numbers = 0;
    if (!column.is_numeric()) continue;
    file.comma_lead += column.comma_lead();
    file.has_points = file.has_points || column.comma_lead() < 0;
    file.proves_comma = file.proves_comma || column.proves_comma;
  }
  for (const ColumnEvidence& column : columns) {
    table.styles.push_back(style_of(column, file, delimiter, decimal));
  }
}

}  // namespace lqc::library
