#include "library/formats/table/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "library/formats/error.hpp"
#include "library/formats/number.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

/// `Sepal length` is `sepal_length`, and `#id` is `id`.
bool is_same_name_loosely(std::string_view a, std::string_view b) {
  const auto spaced = [](std::string_view name) {
    if (name.size() > 1 && (name[0] == '#' || name[0] == '%')) name = trim_start(name.substr(1));
    std::string result(name);
    std::ranges::replace_if(result, [](char c) { return c == '_' || c == '-'; }, ' ');
    return result;
  };
  return equal_ignoring_case(spaced(a), spaced(b));
}

/// Takes the next cell of `column` into `value`, if all of it is a number as C writes them.
template <class Number>
bool take_plain_number(std::string_view& column, Number& value) {
  const auto [end, error] = std::from_chars(column.data(), column.data() + column.size(), value);
  if (error != std::errc() || *end != kCellEnd || !is_digit(end[-1])) return false;
  column.remove_prefix(static_cast<std::size_t>(end + 1 - column.data()));
  return true;
}

}  // namespace

std::string describe_cell(std::string_view path, std::size_t line, std::size_t column,
                          std::string_view name) {
  std::string place = fmt::format("{}, line {}, column {}", path, line, column + 1);
  if (name.empty() || name == std::to_string(column + 1)) return place;
  const std::string shown = excerpt(name);
  return fmt::format("{} ({})", place, std::string_view(shown).substr(1, shown.size() - 2));
}

TableView TableView::of(const TableData& data) {
  return {data.path,
          {data.names.begin(), data.names.end()},
          {data.columns.begin(), data.columns.end()},
          data.rows,
          data.lines,
          data.styles};
}

std::size_t TableView::column(std::string_view name) const {
  const bool exact = std::ranges::find(names, name) != names.end();
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (exact ? names[i] == name : is_same_name_loosely(names[i], name)) found.push_back(i);
  }
  if (found.size() == 1) return found[0];
  if (found.size() > 1) {
    throw Error(fmt::format("{}: columns {} and {} are both called {}", path, found[0] + 1,
                            found[1] + 1, excerpt(name)));
  }
  constexpr std::size_t kMostListed = 20;
  std::string list;
  for (std::size_t i = 0; i < std::min(names.size(), kMostListed); ++i) {
    list += (i == 0 ? "" : ", ") + excerpt(names[i]);
  }
  throw Error(fmt::format("{} has no column {}; it has {}{}", path, excerpt(name), list,
                          names.size() > kMostListed ? " and more" : ""));
}

std::vector<std::size_t> TableView::numeric_columns() const {
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < styles.size(); ++i) {
    if ((styles[i] & column_style::kNumeric) != 0) columns.push_back(i);
  }
  return columns;
}

std::size_t TableView::line_of(std::size_t row) const {
  std::size_t at = lines.size() - 2;
  while (static_cast<std::size_t>(lines[at]) > row) at -= 2;
  return row + static_cast<std::size_t>(lines[at + 1] - lines[at]);
}

void ColumnCursor::refuse(std::string_view problem) const {
  std::size_t line = table_->line_of(taken_ - 1);
  for (std::size_t before = 0; before < column_; ++before) {
    ColumnCursor other(*table_, before);
    while (other.taken_ < taken_) other.next_cell();
    line += static_cast<std::size_t>(std::ranges::count(other.cell_, '\n'));
  }
  throw Error(fmt::format("{}: {} {}",
                          describe_cell(table_->path, line, column_, table_->names[column_]),
                          excerpt(cell_), problem));
}

std::optional<std::string> ColumnCursor::plain_number(bool may_be_missing) const {
  const bool has_comma = (style_ & column_style::kDecimalComma) != 0;
  const std::string_view mark = has_comma ? "comma" : "point";
  if (auto number = read_spelled_number(cell_, has_comma ? ',' : '.')) {
    const bool in_doubt = number->groups == 1 && (style_ & column_style::kGrouped) == 0;
    const auto other = in_doubt ? read_spelled_number(cell_, has_comma ? '.' : ',') : std::nullopt;
    if (!other || other->text == number->text) return std::move(number->text);
    refuse(
        fmt::format("could mean {} or {}; give the format \"decimal={}\" for the first, or "
                    "\"decimal={}\" for the second",
                    number->text, other->text, mark, has_comma ? "point" : "comma"));
  }
  switch (kind_of_cell(cell_)) {
    case CellKind::Missing:
      if (may_be_missing) return std::nullopt;
      refuse("is a missing value, and a number is needed");
    case CellKind::Number:
      refuse(fmt::format("is not a number in this column, which has a decimal {}", mark));
    case CellKind::Amount:
      refuse("is not a plain number; remove its sign or unit");
    case CellKind::Text:
      break;
  }
  if (taken_ > 1) refuse("is not a number");
  refuse(
      fmt::format("is not a number; if this line is the header, give the format \"header={0}\", "
                  "and if it holds units, \"skip={0}\"",
                  table_->line_of(0)));
}

std::string ColumnCursor::next_text() {
  std::string text(next_cell());
  if ((style_ & column_style::kRespelled) == 0) return text;
  const auto number = read_spelled_number(text, ',');
  const bool grouped = (style_ & column_style::kGrouped) != 0;
  if (number && number->groups > 0 && (grouped || number->has_fraction)) return number->text;
  if (number && number->has_fraction) std::ranges::replace(text, ',', '.');
  return text;
}

double ColumnCursor::next_real(std::optional<double> missing) {
  double value = 0;
  if ((style_ & column_style::kDecimalComma) == 0 && take_plain_number(rest_, value)) {
    ++taken_;
    return value;
  }
  next_cell();
  const auto number = plain_number(missing.has_value());
  if (!number) return missing.value_or(0);
  value = parse_real(*number).value_or(HUGE_VAL);
  if (std::isinf(value) && !number->ends_with("inf")) refuse("is too large for a float");
  return value;
}

std::int64_t ColumnCursor::next_integer(std::optional<std::int64_t> missing) {
  if (std::int64_t value = 0; take_plain_number(rest_, value)) {
    ++taken_;
    return value;
  }
  next_cell();
  const auto number = plain_number(missing.has_value());
  if (!number) return missing.value_or(0);
  if (const auto value = parse_integer(*number)) return *value;
  // 12.0 and 1e3 are whole too, as far as a float holds every whole number.
  const double value = parse_real(*number).value_or(HUGE_VAL);
  if (std::abs(value) >= 0x1p53) refuse("is not exact as an int");
  if (value != std::trunc(value)) refuse("is not a whole number");
  return static_cast<std::int64_t>(value);
}

}  // namespace lqc::library
