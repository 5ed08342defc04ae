#include "library/formats/table/writer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "library/formats/error.hpp"
#include "library/formats/number.hpp"
#include "library/formats/table/comments.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

/// Whether a spreadsheet would run `text` as a formula, or lose digits of it. Apostrophes before
/// such text count too, or a reader could not tell them from the guard.
bool needs_guard(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of('\''), text.size()));
  if (text.starts_with('\t') || text.starts_with('\r')) return true;
  text = trim_start(text);
  if (text.empty()) return false;
  if (std::ranges::all_of(text, is_digit)) {
    constexpr std::size_t kSpreadsheetDigits = 15;
    return text.size() > kSpreadsheetDigits || (text.size() > 1 && text[0] == '0');
  }
  // -1.5 is harmless, and other programs must still read it as a number.
  if (text[0] == '-') return !is_digit(text.back()) || !parse_real(text);
  return text[0] == '=' || text[0] == '+' || text[0] == '@';
}

/// Every delimiter and comment mark that a reader might guess is quoted, not only the comma.
bool needs_quotes(std::string_view text) {
  return text.find_first_of(",;|\t\"\r\n") != std::string_view::npos || trim(text) != text ||
         text.starts_with('#') || (!mark_of_line(text, ',').empty() && !needs_guard(text)) ||
         text.starts_with("sep=");
}

}  // namespace

CsvWriter::CsvWriter(std::string_view path, std::span<const std::string_view> names)
    : path_(path), width_(names.size()) {
  if (names.empty()) throw Error(fmt::format("cannot write {}: the header has no names", path));
  // Quotes tell a reader that names such as 2019 are not a row of data.
  const bool quote_all = std::ranges::any_of(
      names, [](std::string_view name) { return kind_of_cell(name) == CellKind::Number; });
  for (const std::string_view name : names) {
    add_cell(needs_guard(name) ? "'" + std::string(name) : name, quote_all || needs_quotes(name));
  }
  end_row();
}

void CsvWriter::add_text(std::string_view text) {
  // In a single column, only quotes keep `1 2` from looking like two.
  const bool quote =
      needs_quotes(text) || (width_ == 1 && text.find(' ') != std::string_view::npos);
  add_cell(needs_guard(text) ? "'" + std::string(text) : text, quote);
}

void CsvWriter::add_plain(std::string_view spelling) {
  add_cell(spelling, false);
}

void CsvWriter::add_cell(std::string_view text, bool quote) {
  if (cells_++ > 0) text_ += ',';
  if (quote) text_ += '"';
  for (const char c : text) text_.append(c == '"' ? 2 : 1, c);
  if (quote) text_ += '"';
}

void CsvWriter::end_row() {
  if (cells_ != width_) {
    throw Error(fmt::format("cannot write {}: rows[{}] has {} cells, but the header has {} names",
                            path_, rows_ - 1, cells_, width_));
  }
  // A row of empty cells would be skipped as blank.
  if (text_.size() - row_start_ == width_ - 1) text_.insert(row_start_, "\"\"");
  text_ += '\n';
  row_start_ = text_.size();
  cells_ = 0;
  ++rows_;
}

std::string CsvWriter::finish() && {
  // Without a byte order mark, Excel reads UTF-8 in the local code page, and control codes can make
  // a file look like UTF-16 or an archive.
  const auto is_plain = [](char c) {
    return (c >= ' ' && c <= '~') || c == '\t' || c == '\n' || c == '\r';
  };
  if (!std::ranges::all_of(text_, is_plain)) {
    text_.insert(0, "\xEF\xBB\xBF");
  }
  return std::move(text_);
}

std::string_view unguard_text(std::string_view cell) {
  return cell.starts_with('\'') && needs_guard(cell) ? cell.substr(1) : cell;
}

}  // namespace lqc::library
