#include "library/formats/csv_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <span>
#include <vector>

#include "library/formats/csv_records.hpp"
#include "library/formats/error.hpp"
#include "library/formats/number.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

using Records = std::vector<CsvRecord>;

std::optional<char> named_mark(std::string_view word) {
  static const std::map<std::string_view, char> kNames{{"comma", ','}, {"semicolon", ';'},
                                                       {"tab", '\t'},  {"space", ' '},
                                                       {"pipe", '|'},  {"point", '.'}};
  if (word.size() == 1 && word != "\"") return word[0];
  const auto found = kNames.find(word);
  return found == kNames.end() ? std::nullopt : std::optional(found->second);
}

bool apply_setting(CsvFormat& format, std::string_view key, std::string_view value) {
  if (key == "delimiter") {
    format.delimiter = named_mark(value);
    return format.delimiter.has_value();
  }
  if (key == "decimal") {
    format.decimal = named_mark(value);
    return format.decimal == '.' || format.decimal == ',';
  }
  if (key == "header") {
    const std::int64_t line = parse_integer(value).value_or(0);
    format.no_header = value == "none";
    format.header_line = line > 0 ? std::optional<std::size_t>(line) : std::nullopt;
    return format.no_header || line > 0;
  }
  if (key == "footer") {
    const std::int64_t rows = parse_integer(value).value_or(-1);
    format.footer_rows = rows;
    return rows >= 0;
  }
  format.encoding = value;
  return key == "encoding" && !value.empty();
}

Records sample_records(std::string_view text, char delimiter, std::size_t first_line) {
  constexpr std::size_t kSampleSize = 300;
  CsvScanner scanner(text, delimiter);
  scanner.skip_to_line(first_line);
  Records records;
  for (CsvRecord record; records.size() < kSampleSize && scanner.next(record);) {
    records.push_back(record);
  }
  return records;
}

/// The most common `measure` above 1, since titles measure 1. The larger wins a tie.
template <class Measure>
std::size_t most_common(const Records& records, Measure measure) {
  std::map<std::size_t, std::size_t> counts{{1, 0}};
  for (const CsvRecord& record : records) {
    if (const std::size_t value = measure(record); value > 1) ++counts[value];
  }
  return std::max_element(counts.rbegin(), counts.rend(),
                          [](const auto& a, const auto& b) { return a.second < b.second; })
      ->first;
}

std::size_t usual_width(const Records& records) {
  return most_common(records, [](const CsvRecord& record) { return record.cells.size(); });
}

bool is_number_cell(const CsvRecord::Cell& cell) {
  return kind_of_cell(cell.text) == CellKind::Number;
}

/// Such as `a,"b` from `a,"b;c"` split at the semicolon.
bool has_quote_after_delimiter(const CsvRecord::Cell& cell) {
  return !cell.quoted &&
         std::ranges::any_of(std::array{",\"", ";\"", "\t\""}, [&](const char* pair) {
           return cell.text.find(pair) != std::string::npos;
         });
}

/// The right delimiter gives rows of one width, sets numbers free, keeps quotes whole, and leaves
/// no other delimiter inside a cell. None if it splits no row.
std::optional<std::ptrdiff_t> delimiter_score(const Records& records) {
  const std::size_t width = usual_width(records);
  if (width == 1) return std::nullopt;
  std::ptrdiff_t score = 0;
  for (const CsvRecord& record : records) {
    if (record.flaw != CsvRecord::Flaw::None ||
        std::ranges::any_of(record.cells, has_quote_after_delimiter)) {
      score -= static_cast<std::ptrdiff_t>(width);
      continue;
    }
    if (record.cells.size() != width) continue;
    score += 1 + std::ranges::count_if(record.cells, is_number_cell);
    score -= std::ranges::count_if(record.cells, [](const CsvRecord::Cell& cell) {
      return !cell.quoted && cell.text.find_first_of(";\t") != std::string::npos;
    });
  }
  return score;
}

/// A name with no comma above lines such as `1,5` is one column, and not a title above two.
bool is_one_column_of_numbers(const Records& lines) {
  const auto is_number = [](const CsvRecord& line) {
    return line.cells.size() == 1 && is_number_cell(line.cells[0]) && !line.cells[0].quoted;
  };
  const auto first = std::ranges::find_if(lines, is_number);
  if (first == lines.begin() || first == lines.end()) return false;
  const auto looks_like_row = [](const CsvRecord& line) {
    const std::string& text = line.cells[0].text;
    const std::size_t comma = text.find(',');
    return comma != std::string::npos && text.substr(comma + 1, 1) != " ";
  };
  if (std::any_of(lines.begin(), first, looks_like_row)) return false;
  const std::string& name = std::prev(first)->cells[0].text;
  return name.find_first_of(",;|#") == std::string::npos &&
         std::all_of(first, lines.end(), is_number);
}

bool is_comment(const CsvRecord& record) {
  return !record.cells[0].quoted && record.cells[0].text.starts_with('#');
}

/// Programs write numbers between runs of spaces. One word above them is the name of a single
/// column.
bool is_spaced_numbers(const Records& records) {
  const auto is_split = [](const CsvRecord& record) {
    return record.cells.size() > 1 || is_comment(record);
  };
  const auto is_plain = [](const CsvRecord::Cell& cell) {
    return parse_real(cell.text).has_value();
  };
  return !records.empty() && std::ranges::all_of(records, is_split) &&
         std::ranges::all_of(records.back().cells, is_plain);
}

char find_delimiter(std::string_view text, std::size_t first_line, bool no_header) {
  const Records by_tabs = sample_records(text, '\t', first_line);
  if (!no_header && usual_width(by_tabs) == 1 && is_one_column_of_numbers(by_tabs)) return '\t';
  std::optional<std::ptrdiff_t> best_score;
  char best = ',';
  // Commas are the most likely to be part of a cell, so they lose a tie.
  for (const char delimiter : {'\t', ';', ',', '|'}) {
    const auto score = delimiter_score(sample_records(text, delimiter, first_line));
    if (score > best_score) {
      best_score = score;
      best = delimiter;
    }
  }
  const Records by_spaces = sample_records(text, ' ', first_line);
  return is_spaced_numbers(by_spaces) && delimiter_score(by_spaces) > best_score ? ' ' : best;
}

/// Excel's own first line, `sep=;`.
std::optional<char> declared_delimiter(std::string_view text) {
  const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
  for (const std::string_view start : {"sep=", "\"sep="}) {
    if (line.starts_with(start) && line.size() == (2 * start.size()) - 3) return line[start.size()];
  }
  return std::nullopt;
}

/// Tells titles, the header and the rows apart, by their widths and by where the numbers are.
class HeaderFinder {
 public:
  HeaderFinder(Records records, std::string_view name)
      : records_(std::move(records)),
        name_(name),
        width_(usual_width(records_)),
        extent_(most_common(records_, [](const CsvRecord& record) { return record.extent(); })) {
    std::vector<std::ptrdiff_t> balance(width_);
    std::vector<bool> has_number(width_);
    for (const CsvRecord& record : records_) {
      for (std::size_t i = 0; is_wide(record) && i < std::min(width_, record.cells.size()); ++i) {
        const CellKind kind = kind_of_cell(record.cells[i].text);
        if (kind != CellKind::Missing) balance[i] += kind == CellKind::Text ? -1 : 1;
        if (kind == CellKind::Number) has_number[i] = true;
      }
    }
    for (std::size_t i = 0; i < width_; ++i) {
      if (has_number[i] && balance[i] >= 0) numeric_.push_back(i);
    }
  }

  /// The first row that is neither a title nor a comment.
  const CsvRecord& first_row() const {
    const auto found = std::ranges::find_if(records_, [&](const CsvRecord& record) {
      return !is_comment(record) && (is_wide(record) || count(record).numbers > 0);
    });
    return found == records_.end() ? records_.front() : *found;
  }

  /// Null if the table starts with its data.
  const CsvRecord* header() const {
    if (quotes_mark_text()) return records_.data();
    if (numeric_.empty()) return &header_above_text();
    const CsvRecord* found = header_above_numbers();
    if (found == nullptr) {
      check_that_no_header_is_meant();
    } else if (const Counts counts = count(*found);
               counts.numbers > 0 && counts.numbers >= counts.labels) {
      throw unsure(*found);
    }
    return found;
  }

 private:
  /// Of a record's cells in the columns of numbers.
  struct Counts {
    std::size_t numbers = 0;
    std::size_t labels = 0;
  };

  Counts count(const CsvRecord& record) const {
    Counts counts;
    for (const std::size_t column : numeric_) {
      if (column >= record.cells.size()) break;
      const CellKind kind = kind_of_cell(record.cells[column].text);
      if (kind != CellKind::Missing) ++(kind == CellKind::Text ? counts.labels : counts.numbers);
    }
    return counts;
  }

  bool is_wide(const CsvRecord& record) const {
    return record.cells.size() >= extent_ && record.extent() >= std::min<std::size_t>(extent_, 2);
  }

  /// Writers that quote text, and only text, quote a name such as "2019".
  bool quotes_mark_text() const {
    const auto is_quoted_number = [](const CsvRecord::Cell& cell) {
      return cell.quoted && parse_real(cell.text);
    };
    const auto has_quoted_number = [&](const CsvRecord& record) {
      return std::ranges::any_of(record.cells, is_quoted_number);
    };
    const CsvRecord& first = records_.front();
    return first.extent() == width_ && std::ranges::all_of(first.cells, &CsvRecord::Cell::quoted) &&
           has_quoted_number(first) &&
           std::none_of(records_.begin() + 1, records_.end(), has_quoted_number);
  }

  const CsvRecord& header_above_text() const {
    const auto first = std::ranges::find_if(records_, [&](auto& r) { return is_wide(r); });
    if (first == records_.end()) return records_.front();
    // Details such as `Author,Ann` are narrower than the table, and end at a blank row.
    const auto full = std::find_if(
        first, records_.end(), [&](const CsvRecord& record) { return record.extent() >= extent_; });
    const CsvRecord& found = full != records_.end() && full->follows_blank ? *full : *first;
    if (&found != &records_.front() && &found == &records_.back()) throw unsure(found);
    return found;
  }

  /// The fullest row of labels above the first row of numbers. Of equals it is the first, so that a
  /// bad first row is reported and not taken for the header, unless the later one stands apart.
  const CsvRecord* header_above_numbers() const {
    const CsvRecord* best = nullptr;
    bool gap = false;
    for (const CsvRecord& record : records_) {
      const Counts counts = count(record);
      gap = gap || record.follows_blank;
      if (counts.numbers > 0 && counts.labels == 0) {
        if (record.extent() >= extent_) break;
        continue;
      }
      if (!is_wide(record)) continue;
      if (best == nullptr || record.filled() > best->filled() ||
          (counts.labels > 0 && counts.numbers == 0 && is_apart(*best, record, gap))) {
        best = &record;
        gap = false;
      }
    }
    return best;
  }

  bool is_apart(const CsvRecord& earlier, const CsvRecord& later, bool gap) const {
    if (earlier.cells[0].text.starts_with("# ")) return true;
    // With one column of numbers, a row with one bad cell looks just like a header.
    if (count(later).labels < numeric_.size() || (numeric_.size() == 1 && width_ > 1)) return false;
    return (gap && later.filled() == earlier.filled()) ||
           (earlier.is_like_prose && !later.is_like_prose);
  }

  /// Whether the numbers of `record` could be names: years, or pandas' 0, 1, 2...
  bool numbers_could_be_names(const CsvRecord& record) const {
    bool years = true;
    bool counting = numeric_.size() > 1;
    std::int64_t expected = 0;
    for (const std::size_t column : numeric_) {
      if (column >= record.cells.size()) return false;
      if (record.cells[column].text.empty()) continue;
      const std::int64_t value = parse_integer(record.cells[column].text).value_or(-1);
      years = years && value >= 1900 && value <= 2100;
      counting = counting && value == expected++;
    }
    return years || counting;
  }

  void check_that_no_header_is_meant() const {
    const CsvRecord& first = first_row();
    if (&first != &records_.front() && !is_comment(*std::prev(&first))) {
      // The line above is a title, or else a header that lacks a name or has another delimiter.
      const CsvRecord& above = *std::prev(&first);
      throw Error(fmt::format(
          "{}, line {}: {} names {} of the {} columns below it; add the missing names, or give "
          "the format \"header=none\" if it is a title, or \"header={}\" if that line is the "
          "header",
          name_, above.line, excerpt(above.cells[0].text), above.filled(), extent_, first.line));
    }
    if (&first != &records_.back() && numbers_could_be_names(first) &&
        !numbers_could_be_names(*std::next(&first))) {
      throw unsure(first);
    }
  }

  Error unsure(const CsvRecord& record) const {
    std::string cells;
    for (const CsvRecord::Cell& cell : record.cells) cells += cell.text + ", ";
    return Error(fmt::format(
        "{}, line {}: {} could be the header or a row of data; give the format \"header={}\" or "
        "\"header=none\"",
        name_, record.line, excerpt(cells.substr(0, cells.size() - 2)), record.line));
  }

  Records records_;
  std::string_view name_;
  std::size_t width_;
  std::size_t extent_;
  std::vector<std::size_t> numeric_;
};

}  // namespace

CsvFormat parse_csv_format(std::string_view settings) {
  CsvFormat format;
  for (const std::string_view setting : split_words(settings)) {
    const std::size_t equals = setting.find('=');
    if (equals == std::string_view::npos ||
        !apply_setting(format, setting.substr(0, equals), setting.substr(equals + 1))) {
      throw Error(fmt::format(
          "{} is not a setting of a CSV format; they are delimiter=comma|semicolon|tab|space|pipe, "
          "decimal=point|comma, header=LINE|none, footer=ROWS and encoding=NAME",
          excerpt(setting)));
    }
  }
  return format;
}

CsvLayout find_csv_layout(std::string_view text, std::string_view name, const CsvFormat& format) {
  const std::optional<char> declared = declared_delimiter(text);
  CsvLayout layout{.first_line = format.header_line.value_or(declared ? 2 : 1)};
  const std::optional<char> given = format.delimiter ? format.delimiter : declared;
  layout.delimiter = given ? *given : find_delimiter(text, layout.first_line, format.no_header);

  Records records = sample_records(text, layout.delimiter, layout.first_line);
  if (records.empty()) {
    throw Error(format.header_line
                    ? fmt::format("{} has no header at line {}", name, layout.first_line)
                    : fmt::format("{} is empty: it has no header and no rows", name));
  }
  if (format.header_line) return layout;
  const HeaderFinder finder(std::move(records), name);
  const CsvRecord* header = format.no_header ? nullptr : finder.header();
  layout.has_header = header != nullptr;
  layout.first_line = (layout.has_header ? *header : finder.first_row()).line;
  return layout;
}

}  // namespace lqc::library
