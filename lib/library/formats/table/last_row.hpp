#pragma once

// A last row can have the right width and still be no row of data. These throw Error if it looks
// so.

#include "library/formats/table/table.hpp"

namespace lqc::library {

/// A spreadsheet's row of totals would pass for one more row.
void refuse_totals(const TableView& table);

/// For a file that ends with no line break. If its program was stopped in the middle of a number,
/// that number has fewer digits than all those above it.
void refuse_cut_number(const TableView& table);

}  // namespace lqc::library
