#pragma once

// Fortran writes numbers in fields of a fixed width. One that fills its field touches the one
// before it, as in `1.000E+00-2.000E+00`.

#include <string_view>
#include <vector>

namespace lqc::library {

/// The numbers that `cell` is made of. None unless there are several, and the cell shows where each
/// starts: at a minus sign, or after an exponent.
std::vector<std::string_view> joined_numbers(std::string_view cell);

/// Whether the two numbers of such a cell could as well be a range, as `0.25-0.50` could.
bool could_be_range(const std::vector<std::string_view>& numbers);

/// Such as `100.1232000.456`, which only the widths of the fields could part.
bool has_seamless_numbers(std::string_view cell);

}  // namespace lqc::library
