#pragma once

#include <optional>
#include <string_view>

#include "library/formats/table/reading.hpp"

namespace lqc::library {

/// Of a file in Tecplot's text format, which says where its names and its rows are. None for any
/// other. Throws Error if its numbers are not one table with a row for each point.
std::optional<TableLayout> find_tecplot_layout(std::string_view text, std::string_view path,
                                               const TableSettings& settings);

}  // namespace lqc::library
