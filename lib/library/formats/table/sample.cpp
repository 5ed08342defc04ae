#include "library/formats/table/sample.hpp"

#include <algorithm>

#include "library/formats/table/comments.hpp"
#include "library/formats/table/costs/costs.hpp"

namespace lqc::library {
namespace {

bool has_loose_delimiters(const Record& record, char delimiter) {
  if (is_white(delimiter) || delimiter == '\t' || record.filled() < 2) return false;
  return std::all_of(record.cells.begin() + 1, record.cells.end(), [](const Record::Cell& cell) {
    return cell.text.empty() || *(cell.text.data() - (cell.quoted ? 2 : 1)) == ' ';
  });
}

void examine(SampleLine& line, char delimiter) {
  for (const Record::Cell& cell : line.cells) {
    const CellKind kind = line.kinds.emplace_back(kind_of_cell(cell.text));
    if (kind == CellKind::Number || kind == CellKind::Amount) ++line.numbers;
    if (cell.quoted) continue;
    line.unsplit_cost =
        std::max(line.unsplit_cost, cost_of_unsplit_text(cell.text, kind, delimiter));
  }
  line.is_loose = has_loose_delimiters(line, delimiter);
  const bool splits_words = delimiter == kSpaces || delimiter == kFixedFields;
  line.is_sentence = splits_words && line.numbers < 3 && reads_as_a_sentence(line.text);
}

/// Where every line has a blank one before it, as after a doubled `\r`, those set nothing apart.
void ignore_double_spacing(std::vector<SampleLine>& lines) {
  if (lines.size() < 3 ||
      !std::all_of(lines.begin() + 1, lines.end(), [](auto& line) { return line.follows_blank; }))
    return;
  for (SampleLine& line : lines) line.follows_blank = line.line > line.start.line + 1;
}

/// Removes the lines that are among the last `footer_rows` of the file. `scanner` stands after
/// them.
void drop_footer(std::vector<SampleLine>& lines, RecordScanner& scanner, std::size_t footer_rows) {
  for (Record record; footer_rows > 0 && scanner.next(record);) --footer_rows;
  lines.resize(lines.size() - std::min(lines.size(), footer_rows));
}

}  // namespace

std::vector<SampleLine> take_sample(std::string_view text, char delimiter,
                                    const TableSettings& settings, TextPlace start) {
  constexpr std::size_t kMostRows = 300;
  constexpr std::size_t kFewestRows = 8;
  constexpr std::size_t kMostBytes = 1U << 18U;
  constexpr std::size_t kMostLines = 50'000;
  RecordScanner scanner(text, delimiter, settings, start);
  std::vector<SampleLine> lines;
  std::size_t rows = 0;
  std::size_t bytes = 0;
  while (rows < kMostRows && (rows < kFewestRows || bytes < kMostBytes) &&
         lines.size() < kMostLines) {
    SampleLine line;
    line.start = scanner.place();
    if (!scanner.next(line)) break;
    line.end = scanner.place();
    examine(line, delimiter);
    // Lines such as `#1,red` may be the rows, so only so many of them go uncounted.
    const bool is_comment =
        !line.mark.empty() && (lines.size() < 10 * kMostRows || is_set_off(line.text, line.mark));
    if (!is_comment) {
      ++rows;
      bytes += line.text.size();
    }
    lines.push_back(std::move(line));
  }
  drop_footer(lines, scanner, settings.footer_rows.value_or(0));
  ignore_double_spacing(lines);
  return lines;
}

std::vector<bool> find_numeric_columns(std::span<const SampleLine* const> rows, std::size_t width) {
  std::vector<std::size_t> numbers(width);
  std::vector<std::size_t> texts(width);
  for (const SampleLine* row : rows) {
    for (std::size_t i = 0; i < std::min(width, row->kinds.size()); ++i) {
      if (row->kinds[i] != CellKind::Missing)
        ++(row->kinds[i] == CellKind::Text ? texts : numbers)[i];
    }
  }
  std::vector<bool> numeric(width);
  for (std::size_t i = 0; i < width; ++i) numeric[i] = numbers[i] > 0 && numbers[i] >= texts[i];
  return numeric;
}

}  // namespace lqc::library
