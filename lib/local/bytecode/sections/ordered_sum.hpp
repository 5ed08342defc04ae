#pragma once

// The one order in which `sum` and `dot` add floats. Element i is added to lane i % 32. Then each
// of the first 16 lanes is added to the one that is 16 later, and those sums from left to right.
// Both engines call this code, and the order is part of the language.

#include <cstdint>

#include "local/bytecode/bytecode.hpp"

namespace lqc::local {

inline constexpr std::int64_t kSumLanes = 32;
/// For up to this many elements, the order comes to adding them from left to right.
inline constexpr std::int64_t kShortSum = kSumLanes / 2;

// `element` is a `float`, an `f32` or a `complex`.

/// (data, offset, count) -> the sum
Service sum_service(const Shape* element);
/// (data, offset, other data, other offset, count) -> the sum of the products. Not of `complex`.
Service dot_service(const Shape* element);
/// (room) -> an array of the lanes, which are 0, and then room for a chunk of elements.
Service start_sum_service(const Shape* element);
/// (that array, count) -> the sum so far. It adds the chunk to the lanes. Each chunk but the last
/// must have a multiple of kSumLanes elements.
Service add_chunk_service();

}  // namespace lqc::local
