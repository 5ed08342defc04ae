#pragma once

#include <cstddef>
#include <type_traits>

namespace lqc {

/// Calls `work` with `size`, as a constant if it is that of a few numbers. A memcpy of a constant
/// size is a load and a store, where a call would take longer than the copying.
template <class Work>
[[gnu::always_inline]] inline void with_known_size(std::size_t size, const Work& work) {
  switch (size) {
    case 1:
      return work(std::integral_constant<std::size_t, 1>());
    case 4:
      return work(std::integral_constant<std::size_t, 4>());
    case 8:
      return work(std::integral_constant<std::size_t, 8>());
    case 16:
      return work(std::integral_constant<std::size_t, 16>());
    case 24:
      return work(std::integral_constant<std::size_t, 24>());
    case 32:
      return work(std::integral_constant<std::size_t, 32>());
    default:
      return work(size);
  }
}

}  // namespace lqc
