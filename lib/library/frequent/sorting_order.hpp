#pragma once

#include <span>
#include <vector>

#include "local/values/object.hpp"

namespace lqc::library {

/// An unsigned integer that sorts as the word of a number, or any other whole word, does.
local::Word ordinal_of(const local::Shape& leaf, local::Word word);

/// Fills `order` with the indices of `array`, in the order that sorts it by local::total_order.
/// Equal elements keep theirs. `leaves` are those of an element.
void find_sorting_order(const local::Buffer& array, std::span<const local::Shape::Field> leaves,
                        std::span<local::Word> order);

}  // namespace lqc::library
