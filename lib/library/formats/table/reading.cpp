#include "library/formats/table/reading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "library/formats/error.hpp"
#include "library/formats/table/costs/costs.hpp"
#include "library/formats/table/embedded.hpp"
#include "library/formats/table/lookalikes.hpp"
#include "library/formats/table/table.hpp"
#include "library/formats/table/tecplot.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

/// Excel's own first line, `sep=;`.
std::optional<char> declared_delimiter(std::string_view text) {
  const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
  for (const std::string_view start : {"sep=", "\"sep="}) {
    if (line.starts_with(start) && line.size() == (2 * start.size()) - 3) return line[start.size()];
  }
  return std::nullopt;
}

const SampleLine* first_unmarked(SampleLines lines) {
  const auto found = std::ranges::find_if(lines, [](auto& line) { return line.mark.empty(); });
  return found == lines.end() ? nullptr : &*found;
}

Width width_of(const Names& names) {
  std::size_t least = names.size();
  while (least > 0 && names[least - 1].empty()) --least;
  return {least, names.size()};
}

/// Sorts the lines below the top into rows, faults and comments.
void read_body(Reading& reading, SampleLines lines, const TableSettings& settings) {
  const SampleLines below = lines.subspan(reading.above.size() + 1);
  const bool top_is_row = reading.top_is == Top::Row;
  reading.comments = CommentRule(lines, top_is_row ? lines.subspan(reading.above.size()) : below,
                                 reading.width, reading.delimiter, settings);
  for (const SampleLine& line : below) {
    const bool is_above_rows = !top_is_row && reading.rows.empty();
    if (reading.comments.role_of(line, is_above_rows) == LineRole::Comment) continue;
    (reading.width.fits(line) ? reading.rows : reading.faults).push_back(&line);
  }
  reading.numeric = find_numeric_columns(reading.rows, reading.width.most);
  // A column with no value below the top is judged by the top.
  for (std::size_t i = 0; i < reading.numeric.size() && reading.top_is != Top::ShortHeader; ++i) {
    const auto is_missing = [&](const SampleLine* row) {
      return row->kind(i) == CellKind::Missing;
    };
    if (reading.top->kind(i) == CellKind::Number && std::ranges::all_of(reading.rows, is_missing)) {
      reading.numeric[i] = true;
    }
  }
}

bool have_same_cells(const SampleLine* a, const SampleLine* b) {
  return a->line == b->line &&
         std::ranges::equal(a->cells, b->cells, {}, &Record::Cell::text, &Record::Cell::text);
}

std::vector<const SampleLine*> all_rows_of(const Reading& reading) {
  std::vector<const SampleLine*> rows = reading.rows;
  if (reading.top_is == Top::Row) rows.insert(rows.begin(), reading.top);
  return rows;
}

bool give_same_table(const Reading& a, const Reading& b) {
  return a.names == b.names && std::ranges::equal(all_rows_of(a), all_rows_of(b), have_same_cells);
}

/// Collects the readings that could win.
class Contest {
 public:
  Contest(const TableSettings& settings, bool is_delimiter_given)
      : settings_(&settings), is_given_(is_delimiter_given) {}

  void enter_all(std::vector<SampleLine> sample, char delimiter) {
    const SampleLines lines = samples_.emplace_back(std::move(sample));
    const auto is_split = [](const SampleLine& line) { return line.cells.size() > 1; };
    if (!is_given_ && delimiter != kNoDelimiter && std::ranges::none_of(lines, is_split)) return;
    constexpr std::size_t kMostMarkedTops = 8;
    std::size_t marked_tops = 0;
    for (std::size_t i = 0;
         i < (settings_->header_line ? std::min<std::size_t>(lines.size(), 1) : lines.size());
         ++i) {
      if (!lines[i].mark.empty() && !settings_->header_line) {
        // Most of these are comments, which can be many.
        const bool is_last = i + 1 == lines.size();
        if (!is_last &&
            (is_set_off(lines[i].text, lines[i].mark) || ++marked_tops > kMostMarkedTops))
          continue;
      }
      enter_from({.delimiter = delimiter, .above = lines.first(i), .top = &lines[i]}, lines);
    }
  }

  /// Cheapest first.
  std::vector<Reading> ranking() {
    std::ranges::stable_sort(readings_, {}, &Reading::cost);
    return std::move(readings_);
  }

 private:
  /// Enters each reading that has the top of `start`.
  void enter_from(const Reading& start, SampleLines lines) {
    const SampleLine& top = *start.top;
    const SampleLine* next = first_unmarked(lines.subspan(start.above.size() + 1));
    const std::size_t next_width = next != nullptr ? next->extent() : top.extent();
    const bool may_be_narrow = is_given_ || start.delimiter == kNoDelimiter;
    if (!may_be_narrow && top.cells.size() == 1 && (next == nullptr || next->cells.size() == 1))
      return;
    const auto enter_as = [&](Top top_is, Names names, Width width) {
      Reading reading = start;
      reading.top_is = top_is;
      reading.names = std::move(names);
      reading.width = width;
      enter(std::move(reading), lines);
    };
    const Width own{top.extent(), top.cells.size()};
    if (least_cost_of_skipping(start.above, top, own) >= least_cost_ + kClearMargin) return;
    if (!settings_->header_line && (may_be_narrow || own.most > 1)) {
      enter_as(Top::Row, Names(own.most), own);
    }
    if (settings_->no_header) return;
    Names names = names_in_header(top, start.delimiter, next_width);
    enter_as(Top::Header, names, width_of(names));
    if (names.size() + 1 == next_width && !names.back().empty() && !names.front().empty()) {
      names.insert(names.begin(), "");
      enter_as(Top::ShortHeader, names, width_of(names));
    }
  }

  void enter(Reading reading, SampleLines lines) {
    read_body(reading, lines, *settings_);
    // One column that the delimiter only breaks is no reading by that delimiter.
    const bool is_unsplit = reading.width.most == 1 && reading.delimiter != kNoDelimiter;
    if (is_unsplit && !is_given_ && !reading.faults.empty()) return;
    if (!settings_->no_header) {
      const std::size_t named = std::max<std::size_t>(reading.width.least, 1);
      std::vector<bool> numeric = reading.numeric;
      if (reading.top->cells.size() > named &&
          std::ranges::none_of(reading.rows, [&](auto* row) { return row->extent() > named; })) {
        numeric.resize(named);
      }
      reading.comment_header =
          find_comment_header(reading.above, *reading.top, reading.delimiter, numeric);
    }
    if (reading.top_is == Top::Row && reading.comment_header) {
      reading.names = reading.comment_header->names;
      reading.names.resize(reading.width.most);
    }
    reading.cost = cost_of_reading(reading, *settings_, is_given_);
    if (reading.cost >= least_cost_ + kClearMargin) return;
    least_cost_ = std::min(least_cost_, reading.cost);
    readings_.push_back(std::move(reading));
  }

  const TableSettings* settings_;
  bool is_given_;  ///< The delimiter.
  std::deque<std::vector<SampleLine>> samples_;
  std::vector<Reading> readings_;
  double least_cost_ = HUGE_VAL;
};

/// The settings that pick `reading` and not `other`.
std::string settings_that_pick(const Reading& reading, const Reading& other) {
  const std::size_t header = reading.header_line();
  std::string settings = header == 0 ? "header=none" : fmt::format("header={}", header);
  if (reading.delimiter == other.delimiter) return settings;
  const std::string delimiter = "delimiter=" + name_of_delimiter(reading.delimiter);
  return delimiter + ' ' + settings;
}

std::string describe_reading(const Reading& reading) {
  const std::size_t columns = std::max<std::size_t>(reading.width.least, 1);
  const bool in_comment = reading.top_is == Top::Row && reading.comment_header;
  const SampleLine& shown = in_comment ? *reading.comment_header->line : *reading.top;
  std::string text =
      fmt::format("{} column{}, with {} at line {}, {}", columns, columns == 1 ? "" : "s",
                  reading.header_line() == 0 ? "the first row" : "the header", shown.line,
                  excerpt(trim(shown.text)));
  if (reading.top_is == Top::ShortHeader) text += ", which has no name for the first column";
  if (!reading.faults.empty())
    text += fmt::format(", though line {} does not fit", reading.faults[0]->line);
  return text;
}

/// Whether the choice between the two is the user's.
bool are_rivals(const Reading& best, const Reading& other) {
  if (other.cost >= best.cost + kClearMargin || give_same_table(best, other)) return false;
  // Either way the file has an error, and the likelier one is reported.
  if (!best.faults.empty() && !other.faults.empty()) return false;
  return best.delimiter != other.delimiter || best.header_line() != other.header_line();
}

/// The line just above the first row may be a header that no reading can split, so it is not
/// skipped unasked.
void refuse_lost_header(const Reading& reading, std::string_view path) {
  if (reading.header_line() != 0 || reading.above.empty() || reading.top->follows_blank) return;
  const SampleLine& line = reading.above.back();
  if (!line.mark.empty()) return;
  throw Error(fmt::format(
      "{}, line {}: {} does not name the {} columns below it; correct it, or give the format "
      "\"header=none\" if it is a title, or \"header={}\" if the next line is the header",
      path, line.line, excerpt(trim(line.text)), reading.width.least, reading.top->line));
}

/// If one column of text is the best reading or nearly so, it may be for want of a better.
void refuse_embedded_table(const std::vector<Reading>& ranking, std::string_view text,
                           std::string_view path, const TableSettings& settings) {
  const auto is_contender = [&](const Reading& reading) {
    return reading.delimiter == kNoDelimiter && reading.cost < ranking[0].cost + kClearMargin;
  };
  if (std::ranges::none_of(ranking, is_contender)) return;
  if (const auto table = find_embedded_table(text, settings)) {
    throw Error(fmt::format(
        "{} can be read in two ways; give the format \"{}\" for the {} columns in lines {}-{}; or "
        "\"delimiter=none\" for each line as one cell",
        path, table->settings, table->columns, table->rows.first, table->rows.last));
  }
}

/// R, known by its `""` above the names of the rows, quotes text and nothing else.
std::vector<bool> find_quoted_columns(const Reading& reading) {
  const Record::Cell& corner = reading.top->cells[0];
  std::vector<bool> quoted(reading.width.most, corner.quoted && corner.text.empty());
  for (const SampleLine* row : reading.rows) {
    for (std::size_t i = 0; i < quoted.size(); ++i) {
      if (row->kind(i) != CellKind::Missing && !row->cells[i].quoted) quoted[i] = false;
    }
  }
  return quoted;
}

TableLayout layout_of(Reading reading) {
  std::vector<bool> quoted = find_quoted_columns(reading);
  const std::size_t header_line = reading.header_line();
  const TextPlace rows_start = reading.top_is == Top::Row ? reading.top->start : reading.top->end;
  return {reading.delimiter, std::move(reading.names),
          reading.width,     std::move(reading.comments),
          header_line,       rows_start,
          std::move(quoted)};
}

}  // namespace

std::size_t Reading::header_line() const {
  if (top_is != Top::Row) return top->line;
  return comment_header ? comment_header->line->line : 0;
}

void check_quotes(const Record& record, std::string_view path, const Names& names) {
  if (record.flaw == Record::Flaw::None) return;
  const std::size_t column = record.flawed_cell;
  throw Error(fmt::format(
      "{}: {} {}",
      describe_cell(path, record.line, column, column < names.size() ? names[column] : ""),
      excerpt(record.cells[column].text),
      record.flaw == Record::Flaw::UnclosedQuote
          ? "starts with a quote that is never closed"
          : "goes on after its closing quote; a quote inside quotes is doubled"));
}

TableLayout find_table_layout(std::string_view text, std::string_view path,
                              const TableSettings& settings) {
  if (auto layout = find_tecplot_layout(text, path, settings)) return std::move(*layout);
  const std::optional<char> declared = declared_delimiter(text);
  const std::optional<char> given = settings.delimiter ? settings.delimiter : declared;
  const TextPlace start = place_of_line(text, settings.header_line.value_or(declared ? 2 : 1));
  Contest contest(settings, given.has_value());
  bool has_lines = false;
  for (const char delimiter :
       given ? std::vector{*given}
             : std::vector{',', '\t', ';', '|', kSpaces, kGaps, kNoDelimiter}) {
    std::vector<SampleLine> sample = take_sample(text, delimiter, settings, start);
    // A file of nothing but delimiters is empty, and no column of punctuation.
    if (sample.empty() && !is_white(delimiter)) break;
    has_lines = true;
    const bool has_joined =
        !given && delimiter == kSpaces && std::ranges::any_of(sample, &Record::has_joined_numbers);
    contest.enter_all(std::move(sample), delimiter);
    if (has_joined)
      contest.enter_all(take_sample(text, kFixedFields, settings, start), kFixedFields);
  }
  std::vector<Reading> ranking = contest.ranking();
  if (ranking.empty()) {
    if (settings.header_line) {
      throw Error(fmt::format("{} has no header at line {}", path, *settings.header_line));
    }
    throw Error(has_lines || settings.footer_rows > 0U
                    ? fmt::format("{} has no rows", path)
                    : fmt::format("{} is empty: it has no header and no rows", path));
  }
  if (!given && !settings.header_line) refuse_embedded_table(ranking, text, path, settings);
  const Reading& best = ranking.front();
  for (const Reading& other : ranking) {
    if (!are_rivals(best, other)) continue;
    throw Error(
        fmt::format("{} can be read in two ways; give the format \"{}\" for {}; or \"{}\" for {}",
                    path, settings_that_pick(best, other), describe_reading(best),
                    settings_that_pick(other, best), describe_reading(other)));
  }
  if (!settings.no_header) refuse_lost_header(best, path);
  if (best.top_is != Top::Row && best.top->mark.empty()) check_quotes(*best.top, path, {});
  TableLayout layout = layout_of(std::move(ranking.front()));
  refuse_lookalike(text, path, layout, settings);
  return layout;
}

}  // namespace lqc::library
