#pragma once

// The collectives on a grid, an element at a time. `blocks` and the results have an ArrayN for each
// of `ranks`.

#include <span>
#include <string_view>
#include <vector>

#include "local/values/value.hpp"

namespace lqc::reference {

std::vector<local::Value> cut_into_blocks(const local::Value& whole, const local::Value& grid);
/// Throws local::RunError if the blocks do not tile an array.
local::Value join_blocks(std::span<const local::Value> blocks, const local::Value& grid,
                         std::span<const core::Rank> ranks, std::string_view collective);
std::vector<local::Value> fill_ghosts(std::span<const local::Value> blocks,
                                      const local::Value& grid, std::int64_t width,
                                      std::span<const core::Rank> ranks);

}  // namespace lqc::reference
