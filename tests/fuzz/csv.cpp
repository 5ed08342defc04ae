#include <algorithm>
#include <array>
#include <vector>

#include "fuzz/targets.hpp"
#include "library/formats/error.hpp"
#include "library/formats/table/reader.hpp"
#include "library/formats/table/writer.hpp"
#include "support/utf8.hpp"

namespace lqc::fuzz {
namespace {

using library::ColumnCursor;
using library::TableView;

constexpr auto kSettings = std::to_array<std::string_view>(
    {"", "header=none", "header=2 footer=1", "delimiter=semicolon decimal=comma",
     "delimiter=space footer=0", "delimiter=tab decimal=point", "encoding=latin1",
     "delimiter=gap comment=% skip=2", "delimiter=none comment=none"});

void expect_text(std::string_view text) {
  expect(valid_utf8_length(text) == text.size(), "cells, names and messages are UTF-8");
}

/// Gives whether `action` succeeded.
template <class Action>
bool attempt(Action action) {
  try {
    action();
    return true;
  } catch (const library::Error& error) {
    expect_text(error.what());
    return false;
  }
}

void read_numbers(const ColumnCursor& cursor) {
  double real = 0;
  std::int64_t integer = 0;
  const bool is_real = attempt([&] { real = ColumnCursor(cursor).next_real(0); });
  if (is_real && attempt([&] { integer = ColumnCursor(cursor).next_integer(0); })) {
    expect(static_cast<double>(integer) == real, "a cell is the same as an int and as a float");
  }
}

void write_and_read(const TableView& table) {
  library::CsvWriter writer("copy.csv", table.names);
  std::vector<ColumnCursor> columns;
  columns.reserve(table.names.size());
  for (std::size_t i = 0; i < table.names.size(); ++i) columns.emplace_back(table, i);
  for (std::size_t row = 0; row < table.rows; ++row) {
    for (ColumnCursor& column : columns) writer.add_text(column.next_cell());
    writer.end_row();
  }
  const library::TableData data = library::read_csv(std::move(writer).finish(), "copy.csv",
                                                    "delimiter=comma header=1 footer=0");
  const TableView copy = TableView::of(data);
  expect(copy.names == table.names, "written names are read back");
  expect(copy.columns == table.columns, "written cells are read back");
}

void expect_skipped_lines_apart_from_rows(const TableView& table,
                                          const library::ReadingReport& report) {
  std::size_t row = 0;
  for (const auto& skipped : report.skipped) {
    while (row < table.rows && table.line_of(row) < skipped.lines.first) ++row;
    expect(row == table.rows || table.line_of(row) > skipped.lines.last, "no row is also skipped");
  }
}

}  // namespace

void csv(std::string_view input) {
  if (input.empty()) return;
  const auto settings = kSettings[static_cast<unsigned char>(input[0]) % kSettings.size()];
  library::TableData data;
  library::ReadingReport report;
  if (!attempt([&] {
        data = library::read_csv(std::string(input.substr(1)), "in.csv", settings, &report);
      }))
    return;

  const TableView table = TableView::of(data);
  const std::size_t width = table.names.size();
  expect(width > 0 && table.styles.size() == width && table.columns.size() == width,
         "each column has a name and a style");
  expect_skipped_lines_apart_from_rows(table, report);
  for (std::size_t column = 0; column < width; ++column) {
    expect_text(table.names[column]);
    expect(static_cast<std::size_t>(std::ranges::count(table.columns[column], library::kCellEnd)) ==
               table.rows,
           "a table is a rectangle");
    ColumnCursor cursor(table, column);
    for (std::size_t row = 0; row < table.rows; ++row) {
      // Exceptions are slow, so only the last cells are read as numbers.
      constexpr std::size_t kNumbersRead = 4;
      if (row + 1 == table.rows && column + kNumbersRead >= width) read_numbers(cursor);
      expect_text(cursor.next_text());
    }
  }
  attempt([&] { expect(table.column(table.names[0]) == 0, "a column is found by its name"); });
  write_and_read(table);
}

}  // namespace lqc::fuzz
