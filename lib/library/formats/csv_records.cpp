#include "library/formats/csv_records.hpp"

#include <algorithm>

#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

/// Whether the file was saved with `\r\n` or `\r` throughout, and so also inside its cells.
bool has_no_bare_line_feed(std::string_view text) {
  for (std::size_t at = text.find('\n'); at != std::string_view::npos;
       at = text.find('\n', at + 1)) {
    if (at == 0 || text[at - 1] != '\r') return false;
  }
  return true;
}

/// Spreadsheets pad a blank row with delimiters, and some quote every cell. Quoting the first cell
/// alone is how a writer says that a row of empty cells is meant.
bool is_blank_record(const CsvRecord& record) {
  if (record.extent() > 0 || record.flaw != CsvRecord::Flaw::None) return false;
  return !record.cells[0].quoted || (record.cells.size() > 1 && record.cells[1].quoted);
}

}  // namespace

std::size_t CsvRecord::extent() const {
  std::size_t count = cells.size();
  while (count > 0 && cells[count - 1].text.empty()) --count;
  return count;
}

std::size_t CsvRecord::filled() const {
  return static_cast<std::size_t>(
      std::ranges::count_if(cells, [](const Cell& cell) { return !cell.text.empty(); }));
}

CsvScanner::CsvScanner(std::string_view text, char delimiter)
    : text_(text), delimiter_(delimiter), breaks_are_converted_(has_no_bare_line_feed(text)) {}

void CsvScanner::skip_to_line(std::size_t line) {
  at_ = 0;
  line_ = 1;
  while (line_ < line && at_ < text_.size()) {
    while (!at_line_end()) ++at_;
    skip_line_break();
  }
}

bool CsvScanner::next(CsvRecord& record) {
  record.follows_blank = false;
  while (at_ < text_.size()) {
    take_record(record);
    if (!is_blank_record(record)) return true;
    record.follows_blank = true;
  }
  return false;
}

bool CsvScanner::at_line_end() const {
  return at_ == text_.size() || text_[at_] == '\n' || text_[at_] == '\r';
}

bool CsvScanner::at_cell_end() const {
  return at_line_end() || text_[at_] == delimiter_ || (delimiter_ == ' ' && text_[at_] == '\t');
}

void CsvScanner::skip_line_break() {
  if (at_ < text_.size()) at_ += text_.substr(at_).starts_with("\r\n") ? 2 : 1;
  ++line_;
}

void CsvScanner::skip_padding() {
  while (at_ < text_.size() && (text_[at_] == ' ' || (text_[at_] == '\t' && delimiter_ != '\t'))) {
    ++at_;
  }
}

std::string_view CsvScanner::take_unquoted() {
  const std::size_t begin = at_;
  while (!at_cell_end()) ++at_;
  return trim(text_.substr(begin, at_ - begin));
}

CsvRecord::Flaw CsvScanner::take_quoted(std::string& into) {
  into.clear();
  ++at_;
  while (at_ < text_.size()) {
    if (at_line_end()) {
      const std::size_t begin = at_;
      skip_line_break();
      into += breaks_are_converted_ ? "\n" : text_.substr(begin, at_ - begin);
    } else if (text_[at_] != '"') {
      into += text_[at_++];
    } else if (text_.substr(at_).starts_with("\"\"")) {
      into += '"';
      at_ += 2;
    } else {
      ++at_;
      const std::string_view rest = take_unquoted();
      if (rest.empty()) return CsvRecord::Flaw::None;
      into = '"' + into + '"' + std::string(rest);
      return CsvRecord::Flaw::TextAfterQuote;
    }
  }
  return CsvRecord::Flaw::UnclosedQuote;
}

void CsvScanner::take_record(CsvRecord& record) {
  record.line = line_;
  record.flaw = CsvRecord::Flaw::None;
  record.is_like_prose = true;
  std::size_t count = 0;
  while (true) {
    if (count == record.cells.size()) record.cells.emplace_back();
    CsvRecord::Cell& cell = record.cells[count];
    skip_padding();
    cell.quoted = at_ < text_.size() && text_[at_] == '"';
    if (!cell.quoted) {
      cell.text = take_unquoted();
    } else if (const auto flaw = take_quoted(cell.text); record.flaw == CsvRecord::Flaw::None) {
      record.flaw = flaw;
      record.flawed_cell = count;
    }
    ++count;
    if (delimiter_ == ' ') skip_padding();
    if (at_line_end()) break;
    if (delimiter_ != ' ') ++at_;
    if (!text_.substr(at_).starts_with(' ')) record.is_like_prose = false;
  }
  if (count == 1) record.is_like_prose = false;
  record.cells.resize(count);
  skip_line_break();
}

}  // namespace lqc::library
