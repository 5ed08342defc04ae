#include "library/formats/table/records.hpp"

#include <algorithm>

#include "library/formats/simple_number.hpp"
#include "library/formats/table/comments.hpp"
#include "library/formats/table/joined.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

/// Spreadsheets pad a blank row with delimiters, and some quote every cell. Quoting the first cell
/// alone is how a writer says that a row of empty cells is meant.
bool is_blank_record(const Record& record) {
  if (record.extent() > 0 || record.flaw != Record::Flaw::None) return false;
  return !record.cells[0].quoted || (record.cells.size() > 1 && record.cells[1].quoted);
}

bool is_visible_ascii(char c) {
  return c > ' ' && c <= '~';
}

void part_last_cell(std::vector<Record::Cell>& cells) {
  if (cells.back().is_simple || cells.back().quoted) return;
  const std::vector<std::string_view> numbers = joined_numbers(cells.back().text);
  if (!numbers.empty()) cells.pop_back();
  for (const std::string_view number : numbers) cells.push_back({number});
}

}  // namespace

std::string Record::Cell::value() const {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    result += text[i];
    if (quoted && text.substr(i).starts_with("\"\"")) ++i;
  }
  return result;
}

std::size_t Record::extent() const {
  std::size_t count = cells.size();
  while (count > 0 && cells[count - 1].text.empty()) --count;
  return count;
}

std::size_t Record::filled() const {
  return static_cast<std::size_t>(
      std::ranges::count_if(cells, [](const Cell& cell) { return !cell.text.empty(); }));
}

bool Record::has_joined_numbers() const {
  return mark.empty() && std::ranges::any_of(cells, [](const Cell& cell) {
           return !cell.quoted && !cell.is_simple && !joined_numbers(cell.text).empty();
         });
}

TextPlace place_of_line(std::string_view text, std::size_t line) {
  TextPlace place;
  for (; place.line < line && place.offset < text.size(); ++place.line) {
    const std::size_t end = std::min(text.find_first_of("\r\n", place.offset), text.size());
    place.offset = std::min(end + (text.substr(end).starts_with("\r\n") ? 2 : 1), text.size());
  }
  return place;
}

RecordScanner::RecordScanner(std::string_view text, char delimiter, const TableSettings& settings,
                             TextPlace start)
    : text_(text),
      delimiter_(delimiter == kFixedFields ? kSpaces : delimiter),
      settings_(&settings),
      parts_joined_(delimiter == kFixedFields),
      splits_numbers_(is_digit(delimiter) ||
                      std::string_view(".+-eE").find(delimiter) != std::string_view::npos),
      at_(start.offset),
      line_(start.line) {
  for (const char c : {'\n', '\r', delimiter}) may_end_cell_[static_cast<unsigned char>(c)] = true;
  if (is_white(delimiter)) may_end_cell_[' '] = may_end_cell_['\t'] = may_end_cell_['*'] = true;
}

bool RecordScanner::next(Record& record) {
  record.follows_blank = false;
  while (at_ < text_.size()) {
    if (!settings_->skipped.empty() && settings_->skips(line_)) {
      at_ += rest_of_line().size();
      skip_line_break();
      continue;
    }
    take_record(record);
    if (!is_blank_record(record)) return true;
    record.follows_blank = true;
  }
  return false;
}

inline bool RecordScanner::at_line_end() const {
  return at_ == text_.size() || text_[at_] == '\n' || text_[at_] == '\r';
}

bool RecordScanner::at_gap() const {
  const std::string_view rest = text_.substr(at_);
  return rest.starts_with('\t') || rest.starts_with("  ") || rest.starts_with(" \t");
}

/// As in `1.5 2.5  # restarted here`.
bool RecordScanner::at_remark(const Record& record) const {
  if (text_[at_] != '#' || settings_->comment.value_or("#") != "#") return false;
  const std::string_view before = record.cells.back().text;
  return record.mark.empty() && text_.substr(at_).starts_with("# ") && !before.empty() &&
         is_digit(before.back());
}

std::string_view RecordScanner::rest_of_line() const {
  const std::string_view rest = text_.substr(at_);
  return {rest.begin(), std::ranges::find_if(rest, [](char c) { return c == '\n' || c == '\r'; })};
}

std::string_view RecordScanner::find_mark() const {
  const std::string_view rest = text_.substr(at_);
  if (const auto& given = settings_->comment) {
    return rest.starts_with(*given) ? rest.substr(0, given->size()) : std::string_view();
  }
  // Most lines start with a number, and must cost nothing here.
  if (rest.empty() || is_digit(rest[0]) || (rest.size() > 1 && rest[0] == '-' && is_digit(rest[1])))
    return {};
  return mark_of_line(rest_of_line(), delimiter_);
}

void RecordScanner::skip_line_break() {
  if (at_ < text_.size()) at_ += text_.substr(at_).starts_with("\r\n") ? 2 : 1;
  ++line_;
}

inline void RecordScanner::skip_padding() {
  while (at_ < text_.size() && (text_[at_] == ' ' || (text_[at_] == '\t' && delimiter_ != '\t'))) {
    ++at_;
  }
}

void RecordScanner::skip_to_cell_end(std::size_t begin) {
  while (true) {
    std::size_t end = at_;
    while (end < text_.size() && !may_end_cell_[static_cast<unsigned char>(text_[end])]) ++end;
    at_ = end;
    if (!is_white(delimiter_) || at_line_end()) return;
    if (text_[at_] != '*') {
      if (delimiter_ == kSpaces || at_gap()) return;
      ++at_;
      continue;
    }
    // Fortran fills the whole field of a number that overflows, so no space sets it apart.
    const std::size_t after = std::min(text_.find_first_not_of('*', at_), text_.size());
    const bool is_overflow = after - at_ >= 4;
    if (is_overflow && at_ > begin && is_digit(text_[at_ - 1])) return;
    const bool is_whole_cell = is_overflow && at_ == begin;
    at_ = after;
    if (is_whole_cell && !at_line_end() && (is_digit(text_[at_]) || text_[at_] == '-')) return;
  }
}

std::string_view RecordScanner::take_unquoted(std::size_t begin) {
  skip_to_cell_end(begin);
  const std::string_view cell(text_.data() + begin, at_ - begin);
  const bool is_bare = cell.empty() || (is_visible_ascii(cell[0]) && is_visible_ascii(cell.back()));
  return is_bare ? cell : trim(cell);
}

[[gnu::always_inline]] inline void RecordScanner::take_bare(Record::Cell& cell) {
  const std::size_t begin = at_;
  const std::string_view rest(text_.data() + begin, text_.size() - begin);
  const SimpleNumber number = splits_numbers_ ? SimpleNumber() : simple_number_at(rest);
  at_ += number.length;
  const bool has_ended = number.length > 0 && (at_line_end() || text_[at_] == delimiter_);
  cell.text = has_ended ? rest.substr(0, number.length) : take_unquoted(begin);
  cell.is_simple = number.length > 0 && cell.text.size() == number.length;
  cell.needs_point = cell.is_simple && number.needs_point;
}

/// OpenFOAM writes a vector as `(1 0 0)`, and several as `((1 0 0) (0 1 0))`. Each number is a
/// cell.
bool RecordScanner::take_vector(Record& record) {
  // A line of brackets that never close is looked through from each of them.
  constexpr int kDeepest = 3;
  const std::size_t before = record.cells.size();
  std::size_t at = at_ + 1;
  int depth = 1;
  while (at < text_.size() && depth > 0 && depth <= kDeepest) {
    if (text_[at] == '(' || text_[at] == ')') {
      depth += text_[at++] == '(' ? 1 : -1;
    } else if (text_[at] == ' ') {
      ++at;
    } else {
      const std::size_t length = simple_number_at(text_.substr(at)).length;
      if (length == 0 || text_.substr(at + length, 1).find_first_of(" )") != 0) break;
      record.cells.push_back({text_.substr(at, length)});
      at += length;
    }
  }
  const bool is_vector = depth == 0 && record.cells.size() > before + 1 &&
                         text_.substr(at, 1).find_first_not_of(" \t\r\n") == std::string_view::npos;
  if (is_vector) at_ = at;
  if (!is_vector) record.cells.resize(before);
  return is_vector;
}

Record::Flaw RecordScanner::take_quoted(std::string_view& cell, bool within_line) {
  const std::size_t begin = ++at_;
  while (at_ < text_.size() && !(within_line && at_line_end())) {
    if (at_line_end()) {
      skip_line_break();
    } else if (text_[at_] != '"') {
      ++at_;
    } else if (text_.substr(at_).starts_with("\"\"")) {
      at_ += 2;
    } else {
      cell = text_.substr(begin, at_++ - begin);
      if (take_unquoted(at_).empty()) return Record::Flaw::None;
      cell = text_.substr(begin - 1, at_ - begin + 1);
      return Record::Flaw::TextAfterQuote;
    }
  }
  cell = text_.substr(begin, at_ - begin);
  return Record::Flaw::UnclosedQuote;
}

[[gnu::always_inline]] inline void RecordScanner::take_cell(Record& record, bool within_line) {
  Record::Cell& cell = record.cells.emplace_back();
  cell.quoted = at_ < text_.size() && text_[at_] == '"';
  if (!cell.quoted) {
    take_bare(cell);
  } else if (const auto flaw = take_quoted(cell.text, within_line);
             record.flaw == Record::Flaw::None) {
    record.flaw = flaw;
    record.flawed_cell = record.cells.size() - 1;
  }
}

void RecordScanner::take_record(Record& record) {
  const std::size_t begin = at_;
  record.line = line_;
  record.flaw = Record::Flaw::None;
  record.cells.clear();
  skip_padding();
  record.mark = find_mark();
  // A stray quote in a comment must not swallow the rows below it.
  const bool within_line = !record.mark.empty() && (settings_->comment || is_white(delimiter_) ||
                                                    is_set_off(rest_of_line(), record.mark));
  while (true) {
    const bool may_be_vector = delimiter_ == kSpaces && at_ < text_.size() && text_[at_] == '(';
    if (!may_be_vector || !take_vector(record)) take_cell(record, within_line);
    if (parts_joined_) part_last_cell(record.cells);
    if (at_line_end()) break;
    if (!is_white(delimiter_)) ++at_;
    skip_padding();
    if (!is_white(delimiter_)) continue;
    if (!at_line_end() && at_remark(record)) at_ += rest_of_line().size();
    if (at_line_end()) break;
  }
  record.text = text_.substr(begin, at_ - begin);
  skip_line_break();
}

std::vector<std::string> split_line(std::string_view line, char delimiter) {
  const TableSettings settings{.comment = ""};
  Record record;
  std::vector<std::string> values;
  if (!RecordScanner(line, delimiter, settings).next(record)) return values;
  for (const Record::Cell& cell : record.cells) values.push_back(cell.value());
  return values;
}

}  // namespace lqc::library
