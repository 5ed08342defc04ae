#include "library/formats/table/describe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "library/formats/error.hpp"
#include "library/formats/number.hpp"

namespace lqc::library {
namespace {

std::string describe_lines(LineRange lines) {
  return lines.first == lines.last ? fmt::format("line {}", lines.first)
                                   : fmt::format("lines {}-{}", lines.first, lines.last);
}

std::string describe_skipped(const std::vector<ReadingReport::Skipped>& all) {
  constexpr std::array kReasons{"blank", "comment", "above the table", "by the format", "footer"};
  constexpr std::size_t kMostListed = 40;
  std::string text;
  for (std::size_t i = 0; i < std::min(all.size(), kMostListed); ++i) {
    const auto& [lines, reason, first_text] = all[i];
    text += fmt::format("skipped    {} ({}){}\n", describe_lines(lines),
                        kReasons[static_cast<std::size_t>(reason)],
                        first_text.empty() ? "" : ": " + excerpt(first_text));
  }
  if (all.size() > kMostListed)
    text += fmt::format("skipped    lines in {} more places\n", all.size() - kMostListed);
  return text;
}

/// The first few values and the last. Throws Error if a number cannot be read.
std::string describe_values(const TableView& table, std::size_t column, bool as_numbers) {
  constexpr std::size_t kFirstShown = 3;
  ColumnCursor cursor(table, column);
  std::string text;
  std::size_t missing = 0;
  for (std::size_t row = 0; row < table.rows; ++row) {
    const bool is_shown = row < kFirstShown || row + 1 == table.rows;
    if (is_shown && row > 0) text += row > kFirstShown ? ", ..., " : ", ";
    if (!as_numbers) {
      const std::string cell = cursor.next_text();
      if (is_shown) text += excerpt(cell);
      continue;
    }
    const double value = cursor.next_real(NAN);
    if (std::isnan(value)) ++missing;
    if (is_shown) text += std::isnan(value) ? "missing" : fmt::format("{}", value);
  }
  return missing == 0 ? text : fmt::format("{} ({} missing)", text, missing);
}

}  // namespace

TableDescription describe_table(const TableView& table, const ReadingReport& report) {
  TableDescription result;
  std::string& text = result.text;
  text += fmt::format("delimiter  {}\n", name_of_delimiter(report.delimiter));
  text += report.header_line == 0 ? "header     none\n"
                                  : fmt::format("header     line {}\n", report.header_line);
  text += fmt::format("rows       {}", table.rows);
  if (table.rows > 0)
    text += ", in " + describe_lines({table.line_of(0), table.line_of(table.rows - 1)});
  text += '\n' + describe_skipped(report.skipped);
  for (std::size_t i = 0; i < table.names.size(); ++i) {
    const bool is_numeric = (table.styles[i] & column_style::kNumeric) != 0;
    const bool has_comma = (table.styles[i] & column_style::kDecimalComma) != 0 &&
                           table.columns[i].find(',') != std::string_view::npos;
    std::string values;
    try {
      values = describe_values(table, i, is_numeric);
    } catch (const Error& error) {
      result.problems.emplace_back(error.what());
      values = describe_values(table, i, false);
    }
    text += fmt::format(
        "column     {} ({}{}){}{}\n", excerpt(table.names[i]), is_numeric ? "numbers" : "text",
        is_numeric && has_comma ? ", decimal comma" : "", values.empty() ? "" : ": ", values);
  }
  return result;
}

}  // namespace lqc::library
