#pragma once

#include <algorithm>
#include <optional>
#include <span>

#include "local/values/number.hpp"

namespace lqc::local {

/// The number of elements of an ArrayN. None if an extent is negative, or an int cannot hold it.
inline std::optional<std::int64_t> element_count(std::span<const Word> extents) {
  if (std::ranges::any_of(extents, [](Word extent) { return int_of(extent) < 0; }))
    return std::nullopt;
  if (std::ranges::count(extents, 0) > 0) return 0;
  std::int64_t count = 1;
  for (const Word extent : extents) {
    if (__builtin_mul_overflow(count, int_of(extent), &count)) return std::nullopt;
  }
  return count;
}

}  // namespace lqc::local
