#pragma once

#include <cstdint>
#include <span>

#include "runtime/transport.hpp"

namespace lqc::runtime {

/// Puts blocks end to end, leaving out those longer than `longest`. Returns their total size, which
/// the caller knows to fit in an `int`.
inline std::size_t lay_out(std::span<const std::uint64_t> sizes, std::size_t longest,
                           Layout& layout) {
  layout.sizes.clear();
  layout.offsets.clear();
  int total = 0;
  for (const std::uint64_t size : sizes) {
    layout.offsets.push_back(total);
    layout.sizes.push_back(size <= longest ? static_cast<int>(size) : 0);
    total += layout.sizes.back();
  }
  return static_cast<std::size_t>(total);
}

}  // namespace lqc::runtime
