#pragma once

// The start of a file, split by one delimiter, with what the costs of a reading ask about each
// line.

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "library/formats/number.hpp"
#include "library/formats/table/records.hpp"

namespace lqc::library {

struct SampleLine : Record {
  std::vector<CellKind> kinds;  ///< Of each cell.
  std::size_t numbers = 0;      ///< How many of them are numbers or amounts.
  /// It has delimiters, and a space follows each, as in a sentence.
  bool is_loose = false;
  bool is_sentence = false;  ///< Spaces split it, and it reads as one.
  double unsplit_cost = 0;   ///< See cost_of_unsplit_text.
  TextPlace start;
  TextPlace end;

  CellKind kind(std::size_t column) const {
    return column < kinds.size() ? kinds[column] : CellKind::Missing;
  }
  std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column].text : std::string_view();
  }
};

using SampleLines = std::span<const SampleLine>;

/// The first 300 records from `start`, not counting comments, and fewer if they are very long. It
/// has none of the footer.
std::vector<SampleLine> take_sample(std::string_view text, char delimiter,
                                    const TableSettings& settings, TextPlace start);

/// Which of `width` columns hold numbers in at least half of the `rows` that have a value there.
std::vector<bool> find_numeric_columns(std::span<const SampleLine* const> rows, std::size_t width);

}  // namespace lqc::library
