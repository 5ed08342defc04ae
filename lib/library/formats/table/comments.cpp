#include "library/formats/table/comments.hpp"

#include <algorithm>
#include <array>

#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

bool starts_with_spreadsheet_error(std::string_view line) {
  constexpr std::array kErrors{"#N/A",  "#DIV/0!", "#VALUE!", "#REF!",  "#NAME?",
                               "#NUM!", "#NULL!",  "#SPILL!", "#CALC!", "#ERROR!"};
  return std::ranges::any_of(kErrors, [&](std::string_view error) {
    return equal_ignoring_case(line.substr(0, error.size()), error);
  });
}

bool starts_with_digit(std::string_view text) {
  return !text.empty() && is_digit(text[0]);
}

bool is_hex_colour(std::string_view digits) {
  return (digits.size() == 3 || digits.size() == 6 || digits.size() == 8) &&
         digits.find_first_not_of("0123456789abcdefABCDEF") == std::string_view::npos;
}

}  // namespace

bool is_rule(std::string_view line) {
  if (line.starts_with("```")) return true;
  return line.find_first_not_of("-=+|: \t") == std::string_view::npos &&
         (line.find("---") != std::string_view::npos || line.find("===") != std::string_view::npos);
}

std::string_view mark_of_line(std::string_view line, char delimiter) {
  if (is_rule(line)) return line.starts_with('\t') ? std::string_view() : trim_end(line);
  if (line.starts_with(delimiter) || starts_with_spreadsheet_error(line)) return {};
  for (const std::string_view mark : {"#", "%", "@", "!", ";", "&", "//"}) {
    if (line.starts_with(mark)) return line.substr(0, mark.size());
  }
  return {};
}

std::string_view after_mark(std::string_view line, std::string_view mark) {
  return {mark.end(), std::max(mark.end(), line.end())};
}

bool is_set_off(std::string_view line, std::string_view mark) {
  const std::string_view rest = after_mark(line, mark);
  return rest.empty() || rest.starts_with(' ') || rest.starts_with(mark);
}

CommentRule::CommentRule(SampleLines lines, SampleLines body, Width width, char delimiter,
                         const TableSettings& settings)
    : width_(width), delimiter_(delimiter), is_given_(settings.comment.has_value()) {
  std::vector<const SampleLine*> rows;
  for (const SampleLine& line : body) {
    if (!line.mark.empty() || !width.fits(line)) continue;
    rows.push_back(&line);
    first_cells_.insert(line.cell(0));
  }
  numeric_ = find_numeric_columns(rows, width.most);
  for (const SampleLine& line : lines) {
    if (line.mark.empty()) continue;
    const bool is_hash_note = line.mark == "#" && is_set_off(line.text, line.mark);
    if (!width.fits(line) || is_hash_note) comment_marks_.insert(line.mark);
  }
  for (const SampleLine& line : body) {
    if (line.mark.empty() || !width.fits(line)) continue;
    if (role_of_fitting(line) == LineRole::Row) row_marks_.insert(line.mark);
  }
}

LineRole CommentRule::role_of(const Record& record, bool is_above_rows) const {
  if (record.mark.empty()) return LineRole::Row;
  if (is_given_) return LineRole::Comment;
  if (is_rule(record.mark)) {
    return width_.fits(record) && !is_above_rows ? LineRole::Row : LineRole::Comment;
  }
  if (width_.fits(record)) return role_of_fitting(record);
  // Among rows such as `@ann,1`, the line `@bo` is a damaged row, and must be reported.
  const bool is_like_rows =
      row_marks_.contains(record.mark) && !is_set_off(record.text, record.mark);
  return is_like_rows ? LineRole::Row : LineRole::Comment;
}

LineRole CommentRule::role_of_fitting(const Record& record) const {
  const std::string_view first = record.cells[0].text;
  const bool set_off = is_set_off(record.text, record.mark);
  const bool is_hash = record.mark == "#";
  // A spreadsheet shows `#####` for a number that its column is too narrow for.
  if (!is_white(delimiter_) && record.filled() > 1 &&
      first.find_first_not_of(record.mark) == std::string_view::npos) {
    return LineRole::Row;
  }
  if (numeric_[0]) return LineRole::Comment;
  // A spreadsheet pads a comment to the width of the table.
  if (set_off && width_.most > 1 && (is_white(delimiter_) || record.filled() == 1)) {
    return LineRole::Comment;
  }
  const bool is_known = comment_marks_.contains(record.mark);
  if ((is_hash || set_off || is_known) && has_text_among_numbers(record)) return LineRole::Comment;
  // As in `# of runs` and `% of total`.
  if (after_mark(record.text, record.mark).starts_with(" of ")) return LineRole::Row;
  if (is_hash && set_off) return LineRole::Comment;
  if (first_cells_.empty()) return LineRole::Row;
  if (is_hash) return role_after_hash(first.substr(1));
  if (is_known) return set_off ? LineRole::Comment : LineRole::Unsure;
  return set_off && width_.most == 1 ? LineRole::Unsure : LineRole::Row;
}

/// The line would be a row with its `#` or without it. `value` is its first cell without it.
LineRole CommentRule::role_after_hash(std::string_view value) const {
  if (first_cells_.contains(value)) return LineRole::Comment;
  if (is_hex_colour(value)) return LineRole::Row;
  if (starts_with_digit(value)) {
    if (std::ranges::all_of(first_cells_, starts_with_digit)) return LineRole::Comment;
    if (std::ranges::none_of(first_cells_, starts_with_digit)) return LineRole::Row;
  }
  return comment_marks_.contains("#") ? LineRole::Comment : LineRole::Unsure;
}

bool CommentRule::has_text_among_numbers(const Record& record) const {
  for (std::size_t i = 0; i < std::min(numeric_.size(), record.cells.size()); ++i) {
    if (numeric_[i] && kind_of_cell(record.cells[i].text) == CellKind::Text) return true;
  }
  return false;
}

}  // namespace lqc::library
