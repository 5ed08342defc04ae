#include "library/frequent/radix_sort.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

namespace lqc::library {
namespace {

constexpr int kSpreads = 6;

/// Even, of every magnitude, few, falling, all but equal, and in far clusters.
std::uint64_t spread_number(int spread, std::size_t i, std::uint64_t random) {
  switch (spread) {
    case 0:
      return random;
    case 1:
      return random >> (random % 64);
    case 2:
      return random % 3;
    case 3:
      return ~std::uint64_t{i};
    case 4:
      return i == 7 ? 0 : ~std::uint64_t{0};
    default:
      return (random << 62U) | (random >> 44U);
  }
}

template <class T>
void expect_as_std_sort() {
  std::mt19937_64 random(sizeof(T));
  for (const std::size_t count : {0, 1, 2, 24, 25, 257, 3000, 16384, 16385, 50'000}) {
    for (int spread = 0; spread < kSpreads; ++spread) {
      std::vector<T> xs(count);
      for (std::size_t i = 0; i < count; ++i)
        xs[i] = static_cast<T>(spread_number(spread, i, random()));
      std::vector<T> expected = xs;
      std::sort(expected.begin(), expected.end());
      radix_sort<T>(xs);
      EXPECT_TRUE(xs == expected) << count << " numbers of " << sizeof(T) << " bytes, spread "
                                  << spread;
    }
  }
}

TEST(RadixSort, AgreesWithStdSortAtEachWidthSizeAndSpread) {
  expect_as_std_sort<std::uint8_t>();
  expect_as_std_sort<std::uint16_t>();
  expect_as_std_sort<std::uint32_t>();
  expect_as_std_sort<std::uint64_t>();
}

}  // namespace
}  // namespace lqc::library
