#pragma once

#include <cstddef>
#include <cstdint>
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

/// The cells of a file, row by row. These are the fields of the language's `Table`: flat, so that
/// it is cheap to keep and to send. Cell `i` is `text[offsets[i], offsets[i + 1])`.
struct TableData {
  std::string path;
  std::vector<std::string> names;
  std::string text;
  std::vector<std::int64_t> offsets{0};
  std::vector<std::int64_t> lines;   ///< Where each row starts in the file.
  std::vector<std::int64_t> styles;  ///< For each column.
};

/// Reads a table's columns. What is wrong or ambiguous is an Error that names the file, the line,
/// the column and the cell.
struct TableView {
  std::string_view path;
  std::vector<std::string_view> names;
  std::string_view text;
  std::span<const std::int64_t> offsets;
  std::span<const std::int64_t> lines;
  std::span<const std::int64_t> styles;

  static TableView of(const TableData& data);

  std::size_t rows() const { return lines.size(); }
  /// The column called `name`. If none matches exactly, case, `_` and `-` are overlooked.
  std::size_t column(std::string_view name) const;
  std::vector<std::size_t> numeric_columns() const;

  /// As it is in the file.
  std::string_view cell(std::size_t row, std::size_t column) const;
  std::string text_at(std::size_t row, std::size_t column) const;
  /// A missing cell gives `missing`, and is an error if that is none.
  double real_at(std::size_t row, std::size_t column, std::optional<double> missing) const;
  std::int64_t integer_at(std::size_t row, std::size_t column,
                          std::optional<std::int64_t> missing) const;
};

/// `data.csv, line 7, column 2 (width)`. `column` counts from 0, and `name` may be empty.
std::string describe_cell(std::string_view path, std::size_t line, std::size_t column,
                          std::string_view name);

}  // namespace lqc::library
