#include "library/formats/table/embedded.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "library/formats/table/names.hpp"

namespace lqc::library {
namespace {

bool is_one_number(const SampleLine& line) {
  return kind_of_cell(line.text) == CellKind::Number;
}

/// A command has numbers after a word too, so a row may have a word only where `has_counts` shows
/// that the file is no list of commands.
bool is_row_of_numbers(const SampleLine& line, bool has_counts) {
  const std::size_t words = line.cells.size() - line.numbers;
  return line.mark.empty() && line.numbers > 1 && words <= (has_counts ? 1U : 0U) &&
         !line.cells[0].quoted && !is_one_number(line);
}

SampleLines largest_block(SampleLines lines) {
  const bool has_counts = std::ranges::any_of(lines, is_one_number);
  SampleLines largest;
  std::size_t most_cells = 0;
  while (!lines.empty()) {
    const std::size_t width = lines[0].cells.size();
    const auto end = std::ranges::find_if(lines, [&](const SampleLine& line) {
      return line.cells.size() != width || !is_row_of_numbers(line, has_counts);
    });
    const SampleLines block(lines.begin(), end);
    if (block.size() > 1 && block.size() * width > most_cells) {
      largest = block;
      most_cells = block.size() * width;
    }
    lines = lines.subspan(std::max<std::size_t>(block.size(), 1));
  }
  return largest;
}

/// The block may go on past the sample. Gives its last line, and whether anything follows that.
std::pair<std::size_t, bool> find_end(std::string_view text, const TableSettings& settings,
                                      const SampleLine& last) {
  RecordScanner scanner(text, kSpaces, settings, last.end);
  std::size_t line = last.line;
  for (Record record; scanner.next(record); line = record.line) {
    if (record.cells.size() != last.cells.size() ||
        (kind_of_cell(record.cells.back().text) == CellKind::Text) !=
            (last.kinds.back() == CellKind::Text)) {
      return {line, true};
    }
  }
  return {line, false};
}

}  // namespace

std::optional<EmbeddedTable> find_embedded_table(std::string_view text,
                                                 const TableSettings& settings) {
  const std::vector<SampleLine> lines = take_sample(text, kSpaces, settings, {});
  const SampleLines block = largest_block(lines);
  // Below one name, with no other words, the lines may well be lists of numbers.
  const auto is_prose = [](const SampleLine& line) {
    return line.mark.empty() && line.numbers == 0;
  };
  if (block.empty() || std::none_of(lines.begin() + 1, lines.end(), is_prose)) return std::nullopt;

  const SampleLine& first = block.front();
  const auto [last, has_more] = find_end(text, settings, block.back());
  EmbeddedTable table{first.cells.size(), {first.line, last}, "delimiter=space header="};
  const SampleLine* above = &first == lines.data() ? nullptr : &first - 1;
  const bool has_header = above != nullptr && above->numbers == 0 &&
                          names_in_header(*above, kSpaces, table.columns).size() == table.columns;
  table.settings += has_header ? std::to_string(above->line) : "none";
  if (!has_header && first.line > 1) table.settings += fmt::format(" skip=1-{}", first.line - 1);
  if (has_more) table.settings += fmt::format(" skip={}-", last + 1);
  return table;
}

}  // namespace lqc::library
