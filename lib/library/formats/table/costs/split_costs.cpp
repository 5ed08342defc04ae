// The costs that tell one delimiter from another.

#include <algorithm>

#include "library/formats/table/costs/costs.hpp"
#include "library/formats/table/joined.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

bool is_number_text(std::string_view text) {
  return kind_of_cell(text) == CellKind::Number;
}

/// As a command has: `-n` or `--size`.
bool has_option(std::string_view cell) {
  return std::ranges::any_of(split_words(cell), [](std::string_view word) {
    return word.starts_with("--") || (word.size() == 2 && word[0] == '-' && word[1] >= 'a');
  });
}

/// `Lee, Ann` is ordinary text. `a,b` is less so, and `a,1` looks like a row.
double cost_of_punctuation(std::string_view cell, char mark, bool is_only_column) {
  std::size_t at = cell.find(mark);
  if (at == std::string_view::npos) return 0;
  bool is_tight = false;
  bool frees_number = is_number_text(cell.substr(0, at));
  while (at != std::string_view::npos) {
    const std::size_t next = cell.find(mark, at + 1);
    const std::string_view piece = cell.substr(at + 1, next - at - 1);
    if (piece.starts_with('"')) return 10;
    is_tight = is_tight || !piece.starts_with(' ') || mark == '\t';
    frees_number = frees_number || is_number_text(piece);
    at = next;
  }
  if (!is_tight && !frees_number) return 1;
  if (is_only_column && has_option(cell)) return 3;
  if (is_only_column) return frees_number ? 10 : 6;
  // The likelier a character is in text, the less it says.
  if (mark == '|') return frees_number ? 4 : 2;
  return mark == ',' ? 4 : 6;
}

double cost_of_spaces(std::string_view cell, bool is_only_column) {
  if (cell.find(' ') == std::string_view::npos) return 0;
  const std::vector<std::string_view> words = split_words(cell);
  const auto numbers = std::ranges::count_if(words, is_number_text);
  if (numbers == std::ssize(words)) return 6;
  if (!is_only_column) return numbers > 1 ? 3 : 0;
  if (numbers > 1) return 6;
  return numbers == 1 || cell.find("  ") != std::string_view::npos ? 4 : 0;
}

/// It is less than a missing name costs, so a header that gives such a cell one name keeps it
/// whole.
double cost_of_joined_numbers(std::string_view cell) {
  double cost = 0;
  for (const std::string_view word : split_words(cell)) {
    const std::vector<std::string_view> numbers = joined_numbers(word);
    if (!numbers.empty()) cost = std::max(cost, could_be_range(numbers) ? 1.0 : 4.0);
  }
  return cost;
}

template <class Measure>
double mean_over_rows(const Reading& reading, Measure measure) {
  double sum = reading.top_is == Top::Row ? measure(*reading.top) : 0;
  for (const SampleLine* row : reading.rows) sum += measure(*row);
  for (const SampleLine* row : reading.faults) sum += measure(*row);
  const std::size_t count =
      reading.rows.size() + reading.faults.size() + (reading.top_is == Top::Row ? 1 : 0);
  return count == 0 ? 0 : sum / static_cast<double>(count);
}

bool is_aligned(const SampleLine& line) {
  return trim(line.text).find("  ") != std::string_view::npos;
}

/// Two words above two may be a `full name`. Three or more in every line are hardly chance.
bool has_many_words(const Reading& reading, std::size_t words) {
  return words > 2 && reading.rows.size() > 1 && !reads_as_a_sentence(reading.top->text);
}

/// Such as `s1`, `a.dat` or `run_b`.
bool is_identifier(std::string_view word) {
  return word.substr(0, word.size() - 1).find_first_of("._/") != std::string_view::npos ||
         std::ranges::any_of(word, is_digit);
}

enum class Words : std::uint8_t { OneCell, Unsure, Columns };

/// What a few words in each line are, where the header has as many. `Ann Lee` below `full name` is
/// one cell, and `s1 control` below `sample group` is two.
Words judge_words(const Reading& reading) {
  const std::vector<std::string_view> names = split_words(reading.top->text);
  if (reading.top_is != Top::Header || names.size() < 2 || !reading.faults.empty() ||
      reading.rows.size() < (names.size() == 2 ? 2U : 1U) ||
      reads_as_a_sentence(reading.top->text) || equal_ignoring_case(names.back(), "name") ||
      std::ranges::any_of(names, is_identifier)) {
    return Words::OneCell;
  }
  bool are_proper_names = true;
  bool start_alike = true;
  std::vector<bool> has_identifiers(names.size(), true);
  for (const SampleLine* row : reading.rows) {
    const std::vector<std::string_view> words = split_words(row->text);
    if (row->cells[0].quoted || words.size() != names.size() ||
        std::ranges::any_of(words, is_number_text)) {
      return Words::OneCell;
    }
    are_proper_names = are_proper_names && (words[0][0] < 'a' || words[0][0] > 'z');
    start_alike = start_alike && trim(reading.rows[0]->text).starts_with(words[0]);
    for (std::size_t i = 0; i < words.size(); ++i) {
      has_identifiers[i] = has_identifiers[i] && is_identifier(words[i]);
    }
  }
  if (std::ranges::count(has_identifiers, true) > 0)
    return start_alike ? Words::Unsure : Words::Columns;
  return are_proper_names ? Words::OneCell : Words::Unsure;
}

/// Spaces are in any text, so it takes numbers or alignment to show that they separate columns.
double cost_of_white_delimiter(const Reading& reading, bool has_numbers) {
  const double tabs = mean_over_rows(
      reading, [](auto& row) { return row.text.find('\t') == std::string_view::npos ? 0.0 : 1.0; });
  const bool is_shown =
      has_numbers || is_aligned(*reading.top) ||
      (reading.faults.empty() && has_many_words(reading, reading.width.least)) ||
      reading.top->cells[0].quoted || judge_words(reading) != Words::OneCell ||
      mean_over_rows(reading, [](auto& row) { return is_aligned(row) ? 1.0 : 0.0; }) >= 0.5;
  return (reading.delimiter == kGaps ? 3 : 1) + (2 * tabs) + (is_shown ? 0 : 6);
}

/// The name of a single column shows that the file has more, if it splits as the rows do.
double cost_of_only_name(const Reading& reading) {
  const SampleLine& top = *reading.top;
  // `1,5` and `1 120` are two numbers, unless a name above them says that there is one column.
  if (reading.top_is == Top::Row) {
    return mean_over_rows(reading, [](auto& row) { return row.unsplit_cost > 1 ? 4.0 : 0.0; });
  }
  if (top.cells[0].quoted) return 0;
  if (top.unsplit_cost >= 6) return 10;
  if (top.cell(0).find_first_of(",;|") != std::string_view::npos || is_aligned(top)) return 4;
  const std::size_t words = split_words(top.cell(0)).size();
  if (reading.rows.empty()) return 0;
  const SampleLine& first = *reading.rows[0];
  if (first.unsplit_cost > 0 && first.follows_blank && !top.follows_blank) return 2;
  if (words == 1) return 0;
  if (judge_words(reading) == Words::Columns) return 4;
  return mean_over_rows(reading, [&](const SampleLine& row) {
    const std::vector<std::string_view> pieces = split_words(row.cell(0));
    const auto numbers = std::ranges::count_if(pieces, is_number_text);
    if (row.cells[0].quoted || pieces.size() == 1) return 0.0;
    if (numbers == 0) return pieces.size() == words && has_many_words(reading, words) ? 4.0 : 0.0;
    if (pieces.size() == words) return 12.0;
    return row.numbers == 0 && numbers == std::ssize(pieces) ? 3.0 : 0.0;
  });
}

/// One column that starts with text and goes on with rows of numbers is a table below its titles.
double cost_of_late_table(const Reading& reading) {
  const auto& rows = reading.rows;
  const auto is_table_row = [](const SampleLine* row) { return row->unsplit_cost >= 6; };
  return rows.size() > 2 && !is_table_row(rows[0]) &&
                 std::all_of(rows.end() - 2, rows.end(), is_table_row)
             ? 3
             : 0;
}

/// Shell commands and sentences have `; ` and ` | ` between runs of words.
bool splits_sentences(const Reading& reading) {
  const auto has_words = [](const Record::Cell& cell) {
    return !cell.quoted && cell.text.find(' ') != std::string_view::npos;
  };
  return reading.delimiter != ',' && reading.top->is_loose &&
         std::ranges::any_of(reading.top->cells, has_words);
}

}  // namespace

double cost_of_unsplit_text(std::string_view cell, CellKind kind, char delimiter) {
  const bool is_only_column = delimiter == kNoDelimiter;
  const bool ends_in_delimiter = cell.ends_with(',') || cell.ends_with(';') || cell == "|";
  if (ends_in_delimiter && (is_white(delimiter) || is_only_column)) return 8;
  if (kind != CellKind::Text) {
    return is_only_column && cell.find_first_of(", ") != std::string_view::npos ? 2 : 0;
  }
  double cost = cost_of_spaces(cell, is_only_column);
  if (is_white(delimiter) || is_only_column) cost = std::max(cost, cost_of_joined_numbers(cell));
  for (const char mark : {'\t', ';', ',', '|'}) {
    cost = std::max(cost, cost_of_punctuation(cell, mark, is_only_column));
  }
  return cost;
}

double cost_of_faults(const Reading& reading) {
  if (reading.faults.empty() && reading.top->flaw == Record::Flaw::None) return 0;
  const double share =
      mean_over_rows(reading, [&](auto& row) { return reading.width.fits(row) ? 0.0 : 1.0; });
  return 4 + (4 * share) + (reading.top->flaw == Record::Flaw::None ? 0 : 4);
}

double cost_of_delimiter(const Reading& reading) {
  const double of_rows = mean_over_rows(reading, [](auto& row) { return row.unsplit_cost; });
  // Any file can be one column, so that reading stays a rival to one that drops a line.
  if (reading.delimiter == kNoDelimiter)
    return std::min(of_rows, 7.5) + cost_of_only_name(reading) + cost_of_late_table(reading);
  const bool has_numbers =
      std::ranges::count(reading.numeric, true) > 0 ||
      (reading.rows.empty() && !reading.faults.empty() && reading.faults[0]->numbers > 0);
  // A top that is as likely the header must not pass for a row only because it costs less there.
  const bool is_averaged = reading.top_is == Top::Row && !examine_top(reading).may_be_names;
  double cost = of_rows + (is_averaged ? 0 : reading.top->unsplit_cost);
  if (is_white(reading.delimiter)) cost += cost_of_white_delimiter(reading, has_numbers);
  if (!has_numbers && splits_sentences(reading)) cost += 4;
  return cost;
}

}  // namespace lqc::library
