#include "library/formats/table/reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <set>
#include <utility>

#include "library/formats/error.hpp"
#include "library/formats/table/last_row.hpp"
#include "library/formats/table/reading.hpp"
#include "library/formats/table/styles.hpp"
#include "library/formats/table/writer.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

/// Accounts for the lines that are no rows, if there is a report to make.
class SkipLog {
 public:
  using Reason = ReadingReport::Reason;

  SkipLog(std::string_view text, const TableSettings& settings, ReadingReport* report)
      : text_(text), settings_(&settings), report_(report) {}

  /// The lines from `from` up to `line` were skipped, for `reason` unless they show another.
  void add(TextPlace from, std::size_t line, Reason reason) {
    if (report_ == nullptr) return;
    for (std::string_view rest = text_.substr(from.offset); from.line < line && !rest.empty();
         ++from.line) {
      const std::string_view whole = rest.substr(0, place_of_line(rest, 2).offset);
      rest.remove_prefix(whole.size());
      if (from.line != report_->header_line) add_line(from.line, trim(whole), reason);
    }
  }

 private:
  void add_line(std::size_t line, std::string_view text, Reason reason) {
    if (reason == Reason::Title && !mark_of_line(text, report_->delimiter).empty())
      reason = Reason::Comment;
    if (text.empty()) reason = Reason::Blank;
    if (settings_->skips(line)) reason = Reason::Setting;
    auto& skipped = report_->skipped;
    if (!skipped.empty() && skipped.back().reason == reason &&
        skipped.back().lines.last + 1 == line) {
      skipped.back().lines.last = line;
    } else {
      skipped.push_back({{line, line}, reason, std::string(text)});
    }
  }

  std::string_view text_;
  const TableSettings* settings_;
  ReadingReport* report_;
};

class TableBuilder {
 public:
  TableBuilder(std::string path, const TableLayout& layout, std::size_t file_size,
               std::pmr::memory_resource* memory)
      : table_{.path = std::move(path), .names = layout.names},
        width_(layout.width),
        counts_(width_.most),
        file_size_(file_size) {
    for (std::size_t i = 0; i < width_.most; ++i) table_.columns.emplace_back(memory);
  }

  std::size_t rows() const { return table_.rows; }

  void add_row(const Record& record) {
    if (!width_.fits(record)) refuse_misfit(record);
    for (std::size_t i = 0; i < width_.most; ++i) {
      if (i < record.cells.size()) append_cell(i, record.cells[i]);
      table_.columns[i].push_back(kCellEnd);
    }
    if (record.line != next_line_) {
      table_.lines.push_back(static_cast<std::int64_t>(table_.rows));
      table_.lines.push_back(static_cast<std::int64_t>(record.line));
    }
    next_line_ = record.line + 1;
    bytes_read_ += record.text.size() + 1;
    constexpr std::size_t kRowsToEstimateBy = 256;
    if (++table_.rows == kRowsToEstimateBy) reserve_for_file();
    // Short rows are padded, so a header of nothing but delimiters could multiply the file's size.
    constexpr std::size_t kMostPadding = 64;
    if (table_.rows * width_.most > kMostPadding * file_size_) width_.least = width_.most;
  }

  [[noreturn]] void refuse_unsure(const Record& record) const {
    refuse(
        record, 0,
        fmt::format("could start a comment or a row; give the format \"comment={}\" to skip such "
                    "lines, or \"comment=none\" to read them",
                    record.mark));
  }

  std::vector<SimpleCount> counts() const { return counts_; }
  TableData finish() && { return std::move(table_); }

 private:
  void append_cell(std::size_t index, const Record::Cell& cell) {
    Cells& column = table_.columns[index];
    counts_[index].numbers += cell.is_simple ? 1 : 0;
    counts_[index].points += cell.needs_point ? 1 : 0;
    if (cell.text.starts_with('\'') ||
        (cell.quoted && cell.text.find('"') != std::string_view::npos)) {
      column += unguard_text(cell.value());
    } else {
      column += cell.text;
    }
  }

  /// Growing by doubling would copy each column, and leave its old memory with the allocator.
  void reserve_for_file() {
    const double growth = 1.25 * static_cast<double>(file_size_) / static_cast<double>(bytes_read_);
    for (Cells& column : table_.columns) {
      const auto expected = static_cast<std::size_t>(growth * static_cast<double>(column.size()));
      if (column.size() > table_.rows) column.reserve(expected);
    }
  }

  [[noreturn]] void refuse(const Record& record, std::size_t column,
                           std::string_view problem) const {
    const std::string_view name =
        column < table_.names.size() ? table_.names[column] : std::string_view();
    throw Error(fmt::format("{}: {} {}", describe_cell(table_.path, record.line, column, name),
                            excerpt(record.cells[column].text), problem));
  }

  [[noreturn]] void refuse_misfit(const Record& record) const {
    check_quotes(record, table_.path, table_.names);
    if (record.cells.size() < width_.least && record.has_joined_numbers()) {
      throw Error(fmt::format(
          "{}, line {}: {} is short of cells, and has numbers that run together; the format "
          "\"delimiter=fortran\" parts them",
          table_.path, record.line, excerpt(trim(record.text))));
    }
    if (record.cells.size() < width_.least) {
      refuse(record, record.cells.size() - 1,
             fmt::format("ends the row, but the table has {} columns; the format \"skip={}\" skips "
                         "this line, and \"footer=N\" skips notes below a table",
                         width_.least, record.line));
    }
    refuse(
        record, record.extent() - 1,
        fmt::format("is past the last of the table's {} columns; a cell that holds the delimiter "
                    "needs quotes, the format \"header=LINE\" says where a table starts, and "
                    "\"skip={}-\" that it ends above this line",
                    width_.most, record.line));
  }

  TableData table_;
  Width width_;
  std::vector<SimpleCount> counts_;
  std::size_t file_size_;
  std::size_t bytes_read_ = 0;
  std::size_t next_line_ = 0;
};

/// Drops the columns with no name and no value, and names the other nameless ones by position.
void tidy_columns(TableData& table) {
  const Names names = std::exchange(table.names, {});
  const std::set<std::string_view> given(names.begin(), names.end());
  std::vector<Cells> columns = std::exchange(table.columns, {});
  const std::vector<std::int64_t> styles = std::exchange(table.styles, {});
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (i > 0 && names[i].empty() && columns[i].size() == table.rows) continue;
    const std::string position = std::to_string(i + 1);
    // pandas writes an index with no name before the columns 0, 1, 2.
    const std::string fallback = given.contains(position) ? '_' + position : position;
    table.names.push_back(names[i].empty() ? fallback : names[i]);
    table.columns.push_back(std::move(columns[i]));
    table.styles.push_back(styles[i]);
  }
}

/// How many records come before the last `footer_rows`.
std::size_t records_above_footer(RecordScanner scanner, std::size_t footer_rows) {
  if (footer_rows == 0) return std::numeric_limits<std::size_t>::max();
  std::size_t count = 0;
  for (Record record; scanner.next(record);) ++count;
  return count - std::min(count, footer_rows);
}

/// Gives whether the last row ends the text, with no line break.
bool read_rows(TableBuilder& builder, std::string_view text, const TableLayout& layout,
               const TableSettings& settings, SkipLog log) {
  using Reason = ReadingReport::Reason;
  RecordScanner scanner(text, layout.delimiter, settings, layout.rows_start);
  std::size_t records = records_above_footer(scanner, settings.footer_rows.value_or(0));
  log.add({}, layout.rows_start.line, Reason::Title);
  TextPlace done = layout.rows_start;
  bool ends_text = false;
  for (Record record; records > 0 && scanner.next(record); --records) {
    if (record.line > done.line) log.add(done, record.line, Reason::Blank);
    const LineRole role = layout.comments.role_of(record, builder.rows() == 0);
    const auto offset = static_cast<std::size_t>(record.text.data() - text.data());
    // A stray quote in a comment would take the rows below it along.
    const bool spans_lines = scanner.place().line > record.line + 1;
    if (role == LineRole::Unsure || (role == LineRole::Comment && spans_lines))
      builder.refuse_unsure(record);
    if (role == LineRole::Row) builder.add_row(record);
    done = scanner.place();
    if (role == LineRole::Comment) log.add({offset, record.line}, done.line, Reason::Comment);
    ends_text = role == LineRole::Row && offset + record.text.size() == text.size();
  }
  log.add(done, std::numeric_limits<std::size_t>::max(),
          records == 0 ? Reason::Footer : Reason::Blank);
  return ends_text;
}

}  // namespace

TableData read_csv(std::string bytes, std::string path, std::string_view settings_text,
                   ReadingReport* report, std::pmr::memory_resource* memory) {
  const TableSettings settings = parse_table_settings(settings_text);
  const std::string text = decode_file(std::move(bytes), path, settings.encoding);
  const TableLayout layout = find_table_layout(text, path, settings);
  if (report != nullptr) *report = {layout.delimiter, layout.header_line};
  TableBuilder builder(std::move(path), layout, text.size(), memory);
  const bool ends_text = read_rows(builder, text, layout, settings, {text, settings, report});
  const std::vector<SimpleCount> counts = builder.counts();
  TableData table = std::move(builder).finish();
  // A single column with quotes was written as comma-separated.
  const bool is_quoted = layout.delimiter == kNoDelimiter && text.find('"') != std::string::npos;
  find_styles(table, is_quoted ? ',' : layout.delimiter, settings.decimal, layout.is_quoted,
              counts);
  tidy_columns(table);
  if (!settings.footer_rows) {
    refuse_totals(TableView::of(table));
    if (ends_text) refuse_cut_number(TableView::of(table));
  }
  return table;
}

}  // namespace lqc::library
