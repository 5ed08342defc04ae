#pragma once

#include <cstdint>

namespace twin {

/// The generator of the NAS benchmarks: x <- 5^13 x mod 2^46.
struct NasRandom {
  static constexpr std::uint64_t kMultiplier = 1220703125;
  std::uint64_t x;

  double draw() {
    x = x * kMultiplier % (1ULL << 46);
    return static_cast<double>(static_cast<std::int64_t>(x)) * 0x1p-46;
  }

  void skip(std::uint64_t count) {
    for (std::uint64_t power = kMultiplier; count; count /= 2, power *= power) {
      if (count % 2) x *= power;
    }
  }
};

}  // namespace twin
