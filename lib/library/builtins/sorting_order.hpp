#pragma once

#include <cstdint>
#include <span>

#include "local/values/value.hpp"

namespace lqc::library {

/// Fills `order` with the indices of `array`, in the order that sorts it by local::total_order.
/// Equal elements keep theirs.
void find_sorting_order(const local::Value& array, std::span<std::int64_t> order);

}  // namespace lqc::library
