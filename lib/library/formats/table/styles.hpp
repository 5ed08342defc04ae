#pragma once

#include <optional>
#include <vector>

#include "library/formats/table/table.hpp"

namespace lqc::library {

/// Sets the `styles` of the table from all its cells. `decimal` is the mark that the user gave. A
/// column that `is_quoted` is text if any of its cells is.
void find_styles(TableData& table, char delimiter, std::optional<char> decimal,
                 const std::vector<bool>& is_quoted);

}  // namespace lqc::library
