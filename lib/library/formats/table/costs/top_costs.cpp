// The costs that tell a header from a first row.

#include <algorithm>
#include <set>

#include "library/formats/table/costs/costs.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

template <class Test>
bool all_rows(const Reading& reading, Test test) {
  return std::ranges::all_of(reading.rows, [&](const SampleLine* row) { return test(*row); });
}

/// R and pandas leave the corner above the names of the rows empty. This is its number of columns.
std::size_t corner_of(const Reading& reading) {
  std::size_t i = 0;
  while (i + 1 < reading.width.most && reading.top->cell(i).empty() &&
         all_rows(reading, [&](const SampleLine& row) { return !row.cell(i).empty(); })) {
    ++i;
  }
  // Beside numbers, more than one empty cell are likelier to be missing values.
  return reading.top->numbers > 0 ? std::min<std::size_t>(i, 1) : i;
}

bool first_column_counts_from(const Reading& reading, std::int64_t first) {
  return !reading.rows.empty() && all_rows(reading, [&](const SampleLine& row) {
    return parse_integer(row.cell(0)) == first++;
  });
}

bool is_year(std::string_view cell) {
  const std::int64_t value = parse_integer(cell).value_or(0);
  return value >= 1900 && value <= 2100;
}

/// Writers that quote text, and only text, quote a name such as "2019".
bool quotes_mark_names(const Reading& reading) {
  const auto is_quoted_number = [](const Record::Cell& cell) {
    return cell.quoted && parse_real(cell.text);
  };
  const auto is_quoted = [](const Record::Cell& cell) { return cell.quoted || cell.text.empty(); };
  const std::size_t first = corner_of(reading);
  return std::ranges::all_of(reading.top->cells, is_quoted) &&
         std::ranges::any_of(reading.top->cells, is_quoted_number) &&
         all_rows(reading, [&](const SampleLine& row) {
           return std::none_of(row.cells.begin() + static_cast<std::ptrdiff_t>(first),
                               row.cells.end(), is_quoted_number);
         });
}

enum class Likelihood : std::uint8_t { No, Maybe, Yes };

/// Whether the top has years in `columns`, and most rows have something else.
Likelihood are_years_names(const Reading& reading, const std::vector<std::size_t>& columns) {
  const auto has_years = [&](const SampleLine* line) {
    return std::ranges::all_of(columns, [&](std::size_t i) { return is_year(line->cell(i)); });
  };
  if (!has_years(reading.top) ||
      2 * std::ranges::count_if(reading.rows, has_years) >= std::ssize(reading.rows)) {
    return Likelihood::No;
  }
  std::vector<std::string_view> years;
  years.reserve(columns.size());
  for (const std::size_t i : columns) years.push_back(reading.top->cell(i));
  const bool in_order = std::ranges::adjacent_find(years, std::greater_equal()) == years.end() ||
                        std::ranges::adjacent_find(years, std::less_equal()) == years.end();
  // Values such as 1987 and 2040 above 2210 and 1850 are in order by chance.
  const bool is_near_values = std::ranges::all_of(columns, [&](std::size_t i) {
    const std::int64_t below = parse_integer(reading.rows[0]->cell(i)).value_or(0);
    return below >= 1000 && below <= 3000;
  });
  return years.size() > (is_near_values ? 2U : 1U) && in_order ? Likelihood::Yes
                                                               : Likelihood::Maybe;
}

/// pandas calls columns that have no names 0, 1, 2 and so on.
Likelihood are_counts_names(const Reading& reading) {
  const std::size_t first = corner_of(reading);
  const auto counts = [&](const SampleLine& line) {
    for (std::size_t i = first; i < reading.width.least; ++i) {
      if (line.cell(i) != std::to_string(i - first)) return false;
    }
    return true;
  };
  if (is_white(reading.delimiter) || reading.width.least < 2 || reading.rows.empty() ||
      !counts(*reading.top) || (first == 0 && counts(*reading.rows[0]))) {
    return Likelihood::No;
  }
  const auto is_whole = [](const Record::Cell& cell) {
    return parse_integer(cell.text).has_value();
  };
  const bool is_unlike_rows =
      reading.width.least > 3 && std::ranges::none_of(reading.rows[0]->cells, is_whole);
  return first == 1 || is_unlike_rows ? Likelihood::Yes : Likelihood::Maybe;
}

Likelihood are_numbers_names(const Reading& reading, const std::vector<std::size_t>& columns) {
  if (quotes_mark_names(reading)) return Likelihood::Yes;
  Likelihood by_corner = Likelihood::No;
  if (corner_of(reading) > 0 && !reading.rows.empty()) {
    if (!reading.numeric[0]) by_corner = Likelihood::Maybe;
    if (reading.top->cells[0].quoted ||
        (reading.rows.size() > 1 && first_column_counts_from(reading, 0)))
      by_corner = Likelihood::Yes;
  }
  const Likelihood by_years = columns.empty() ? Likelihood::No : are_years_names(reading, columns);
  return std::max({by_corner, by_years, are_counts_names(reading)});
}

/// `run07.dat` as `run0.dat`.
std::string pattern_of(std::string_view cell) {
  std::string pattern;
  for (const char c : cell) {
    if (!is_digit(c) || !pattern.ends_with('0')) pattern += is_digit(c) ? '0' : c;
  }
  return pattern;
}

bool has_digit(std::string_view cell) {
  return std::ranges::any_of(cell, is_digit);
}

/// Dates or numbered files above more of the same, or values that all come again further down.
bool top_resembles_rows(const Reading& reading) {
  if (reading.rows.empty()) return false;
  std::size_t recurring = 0;
  for (std::size_t i = 0; i < reading.width.least; ++i) {
    const std::string_view cell = reading.top->cell(i);
    const std::string pattern = pattern_of(cell);
    // Names such as `id1` are common, so it takes more rows to doubt those.
    const bool is_like_name =
        pattern.size() == cell.size() && pattern.find('0') + 1 == pattern.size();
    if (reading.top->kind(i) == CellKind::Text && has_digit(cell) &&
        (!is_like_name || reading.rows.size() > 3) &&
        all_rows(reading, [&](auto& row) { return pattern_of(row.cell(i)) == pattern; })) {
      return true;
    }
    const auto differs = [&](auto& row) {
      return row.cell(i) != cell || row.text == reading.top->text;
    };
    if (!all_rows(reading, differs)) ++recurring;
  }
  return reading.width.least > 1 && recurring == reading.top->filled();
}

/// Columns that have values and no name. Merged cells above the real header look like that.
double cost_of_missing_names(const Reading& reading) {
  std::size_t missing = 0;
  for (std::size_t i = std::max<std::size_t>(corner_of(reading), 1); i < reading.names.size();
       ++i) {
    if (reading.names[i].empty() &&
        !all_rows(reading, [&](auto& row) { return row.cell(i).empty(); }))
      ++missing;
  }
  if (missing == 0) return 0;
  return reading.top->filled() == 1 ? 6 : 2;
}

/// One name too few is R's way, and also what a title or a slip looks like.
double cost_of_short_header(const Reading& reading) {
  if (reading.rows.empty() || reading.top->numbers > 0) return quotes_mark_names(reading) ? 2 : 12;
  std::set<std::string_view> labels;
  if (!all_rows(reading, [&](auto& row) { return labels.insert(row.cell(0)).second; })) return 9;
  const bool is_quoted = std::ranges::all_of(reading.top->cells, &Record::Cell::quoted) &&
                         all_rows(reading, [](auto& row) { return row.cells[0].quoted; });
  if (is_quoted && !reading.rows[0]->follows_blank) return 0;
  if (reading.width.most == 2 || reading.top->is_loose != reading.rows[0]->is_loose) return 9;
  const bool has_index = reading.numeric[0]
                             ? reading.rows.size() > 1 && (first_column_counts_from(reading, 0) ||
                                                           first_column_counts_from(reading, 1))
                             : reading.numeric[1];
  const bool is_placed = is_white(reading.delimiter) ? reading.top->text.starts_with(' ') &&
                                                           !reading.rows[0]->text.starts_with(' ')
                                                     : reading.delimiter == '\t';
  return has_index && is_placed ? 2 : 7;
}

/// Whether the top repeats a word of the comment that could be the header.
bool top_echoes_comment(const Reading& reading) {
  for (const std::string& name : reading.comment_header->names) {
    for (const std::string_view word : split_words(name)) {
      const auto is_same = [&](auto& cell) { return equal_ignoring_case(cell.text, word); };
      if (std::ranges::any_of(reading.top->cells, is_same)) return true;
    }
  }
  return false;
}

/// With no numbers to go by, a table is taken to have a header.
double cost_of_top_of_text(const Reading& reading) {
  const bool is_row = reading.top_is == Top::Row;
  if (reading.comment_header && !top_echoes_comment(reading)) {
    if (reading.comment_header->is_sure) return is_row ? 0 : 3;
    const bool is_styled_apart = reading.comment_header->line->is_loose != reading.top->is_loose;
    if (!is_styled_apart && !top_stands_out(reading)) return is_row ? 1 : 0;
  }
  if (is_row) return 6;
  return top_resembles_rows(reading) ? 5 : 0;
}

double cost_as_row(const Reading& reading, const TopEvidence& top) {
  if (top.labels > 0) return top.labels == top.columns ? 8 : 4;
  // It could be a title that a spreadsheet padded, or a header with names missing.
  const bool is_bare = top.empty == top.columns && !reading.comment_header;
  return is_bare ? 7 : 0;
}

double cost_as_header(const Reading& reading, const TopEvidence& top) {
  if (top.labels > top.numbers) return 0;
  if (top.labels > 0) return 4;
  if (reading.comment_header) return 12;
  if (top.may_be_names) return 0;
  if (top.empty == top.columns) return reading.top->filled() == 1 ? 1 : 5;
  return 12;
}

}  // namespace

TopEvidence examine_top(const Reading& reading) {
  TopEvidence evidence;
  std::vector<std::size_t> with_numbers;
  for (std::size_t i = corner_of(reading); i < reading.numeric.size(); ++i) {
    if (!reading.numeric[i]) continue;
    ++evidence.columns;
    const std::string_view cell =
        reading.top_is == Top::Row ? reading.top->cell(i) : reading.names[i];
    // Sodium is a name, though `NA` is missing.
    const CellKind kind = cell == "Na" ? CellKind::Text : kind_of_cell(cell);
    // So is a quantile, such as `25%` above plain numbers.
    const bool is_quantile = kind == CellKind::Amount && !reading.rows.empty() &&
                             reading.rows[0]->kind(i) == CellKind::Number;
    if (kind == CellKind::Text || is_quantile) {
      ++evidence.labels;
    } else if (kind != CellKind::Missing) {
      with_numbers.push_back(i);
    } else if (cell.empty()) {
      ++evidence.empty;
    }
  }
  const Likelihood names =
      reading.top->numbers == 0 ? Likelihood::No : are_numbers_names(reading, with_numbers);
  const bool are_labels =
      names == Likelihood::Yes || (names == Likelihood::Maybe && evidence.labels > 0);
  (are_labels ? evidence.labels : evidence.numbers) += with_numbers.size();
  if (names == Likelihood::Yes && evidence.columns > 0) evidence.labels = evidence.columns;
  evidence.may_be_names = names == Likelihood::Maybe;
  return evidence;
}

bool top_stands_out(const Reading& reading) {
  if (reading.rows.size() < 2) return false;
  const auto has_space = [](std::string_view cell) {
    return cell.find(' ') != std::string_view::npos;
  };
  const auto has_capital = [](std::string_view cell) {
    return !cell.empty() && cell[0] >= 'A' && cell[0] <= 'Z';
  };
  for (std::size_t i = 0; i < reading.width.least; ++i) {
    const std::string_view name = reading.top->cell(i);
    const auto lacks = [&](auto trait) {
      return !trait(name) && all_rows(reading, [&](auto& row) { return trait(row.cell(i)); });
    };
    std::set<std::string_view> values;
    for (const SampleLine* row : reading.rows) values.insert(row->cell(i));
    const bool is_no_category = 2 * values.size() <= reading.rows.size() && !values.contains(name);
    if (lacks(has_digit) || lacks(has_space) || lacks(has_capital) || is_no_category) return true;
  }
  return false;
}

bool top_shares_first_word(const Reading& reading) {
  const auto first_word = [](std::string_view cell) { return cell.substr(0, cell.find(' ')); };
  for (std::size_t i = 0; i < reading.width.least && !reading.rows.empty(); ++i) {
    const std::string_view word = first_word(reading.top->cell(i));
    if (!word.empty() &&
        all_rows(reading, [&](auto& row) { return first_word(row.cell(i)) == word; }))
      return true;
  }
  return false;
}

double cost_of_top(const Reading& reading) {
  if (reading.top_is == Top::ShortHeader) return cost_of_short_header(reading);
  const TopEvidence top = examine_top(reading);
  const bool is_row = reading.top_is == Top::Row;
  const double of_names = is_row ? 0 : cost_of_missing_names(reading);
  if (top.columns == 0) return of_names + cost_of_top_of_text(reading);
  return is_row ? cost_as_row(reading, top) : of_names + cost_as_header(reading, top);
}

}  // namespace lqc::library
