#pragma once

#include <cstddef>
#include <cstdint>
#include <memory_resource>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace lqc::library {

/// How one column spells its numbers: a sum of these flags.
namespace column_style {
inline constexpr std::int64_t kNumeric = 1;       ///< At least half of its values are numbers.
inline constexpr std::int64_t kDecimalComma = 2;  ///< Otherwise a point.
inline constexpr std::int64_t kGrouped = 4;       ///< The other mark surely separates thousands.
inline constexpr std::int64_t kRespelled = 8;     ///< As text, its numbers get a decimal point.
}  // namespace column_style

/// Follows each cell of a column. UTF-8 has no such byte.
inline constexpr char kCellEnd = '\xFF';

/// The cells of one column, in order.
using Cells = std::pmr::string;

/// The cells of a file. These are the fields of the language's `Table`. It keeps nothing for each
/// cell or row but the text, so it is no larger than the file, and a column is read in one sweep.
struct TableData {
  std::string path;
  std::vector<std::string> names;
  std::vector<Cells> columns;
  std::size_t rows = 0;
  /// Pairs of a row and its line in the file, for the rows that are not on the line after the last.
  std::vector<std::int64_t> lines;
  std::vector<std::int64_t> styles;  ///< For each column.
};

struct TableView {
  std::string_view path;
  std::vector<std::string_view> names;
  std::vector<std::string_view> columns;
  std::size_t rows = 0;
  std::span<const std::int64_t> lines;
  std::span<const std::int64_t> styles;

  static TableView of(const TableData& data);

  /// The column called `name`. If none matches exactly, case, `_`, `-` and a leading comment mark
  /// are overlooked. Throws Error.
  std::size_t column(std::string_view name) const;
  std::vector<std::size_t> numeric_columns() const;
  /// Where a row starts in the file.
  std::size_t line_of(std::size_t row) const;
};

/// Walks down a column: each call takes the next cell. What is wrong or ambiguous is an Error that
/// names the file, the line, the column and the cell.
class ColumnCursor {
 public:
  ColumnCursor(const TableView& table, std::size_t column)
      : table_(&table),
        column_(column),
        style_(table.styles[column]),
        rest_(table.columns[column]) {}

  /// As it is in the file.
  std::string_view next_cell() {
    cell_ = rest_.substr(0, rest_.find(kCellEnd));
    rest_.remove_prefix(cell_.size() + 1);
    ++taken_;
    return cell_;
  }
  std::string next_text();
  /// A missing cell gives `missing`, and is an error if that is none.
  double next_real(std::optional<double> missing);
  std::int64_t next_integer(std::optional<std::int64_t> missing);

  /// Throws Error about the last cell that was taken.
  [[noreturn]] void refuse(std::string_view problem) const;

 private:
  /// The last cell's number in plain spelling. None if it is missing and `may_be_missing`.
  std::optional<std::string> plain_number(bool may_be_missing) const;

  const TableView* table_;
  std::size_t column_;
  std::int64_t style_;
  std::string_view rest_;
  std::string_view cell_;
  std::size_t taken_ = 0;
};

/// `data.csv, line 7, column 2 (width)`. `column` counts from 0, and `name` may be empty.
std::string describe_cell(std::string_view path, std::size_t line, std::size_t column,
                          std::string_view name);

}  // namespace lqc::library
