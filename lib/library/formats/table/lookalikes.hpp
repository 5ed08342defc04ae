#pragma once

// Some programs write files that fit a reading well, and mean something else by them: a line of
// sizes passes for a row, or a remark for the header.

#include <string_view>

#include "library/formats/table/reading.hpp"

namespace lqc::library {

/// Throws Error if the file is one of those, unless the user has said which lines to read.
void refuse_lookalike(std::string_view text, std::string_view path, const TableLayout& layout,
                      const TableSettings& settings);

}  // namespace lqc::library
