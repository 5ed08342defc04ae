#pragma once

#include <array>
#include <string_view>

namespace lqc::check {

/// The library's functions that the checker calls on a program's behalf, whether or not the program
/// names them. Any part of the library that a program is checked against must have these.
inline constexpr auto kImplicitFunctions = std::to_array<std::string_view>(
    {"_common_shape", "_end_after",    "_exact_row", "_extents",   "_first",    "_greatest",
     "_least",        "_lies_between", "_member",    "_pairwise",  "_reshape",  "_round_exact_row",
     "_rounds",       "_self",         "_sum",       "_transpose", "exact_sum", "fail",
     "map",           "members",       "size"});

}  // namespace lqc::check
