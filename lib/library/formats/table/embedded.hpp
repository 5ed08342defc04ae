#pragma once

// A log or a trajectory has tables among other lines. Only as one column of text does every line of
// it fit, and that is hardly what its reader wants.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "library/formats/table/records.hpp"

namespace lqc::library {

struct EmbeddedTable {
  std::size_t columns = 0;
  LineRange rows;
  std::string settings;  ///< They read it, and leave out the rest of the file.
};

/// The largest block of numbers between spaces that starts early in a file of other lines.
std::optional<EmbeddedTable> find_embedded_table(std::string_view text,
                                                 const TableSettings& settings);

}  // namespace lqc::library
