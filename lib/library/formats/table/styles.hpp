#pragma once

#include <optional>
#include <span>
#include <vector>

#include "library/formats/table/table.hpp"

namespace lqc::library {

/// How many cells of a column are known to be simple numbers, and how many of those need a point.
struct SimpleCount {
  std::size_t numbers = 0;
  std::size_t points = 0;
};

/// Sets the `styles` of the table from all its cells. `decimal` is the mark that the user gave. A
/// column that `is_quoted` is text if any of its cells is. `counts` spare a look at the columns
/// that have nothing else.
void find_styles(TableData& table, char delimiter, std::optional<char> decimal,
                 const std::vector<bool>& is_quoted, std::span<const SimpleCount> counts);

}  // namespace lqc::library
