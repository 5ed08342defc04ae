#pragma once

// The twin of programs/common.chor.

#include <algorithm>
#include <cstdint>
#include <functional>
#include <numeric>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

namespace everyday {

using Int = std::int64_t;
using Ints = std::vector<Int>;
using Pair = std::pair<Int, Int>;
using Strings = std::vector<std::string>;

struct PairHash {
  std::size_t operator()(const Pair& pair) const noexcept {
    return static_cast<std::size_t>(pair.first) * 1'000'003 + static_cast<std::size_t>(pair.second);
  }
};
template <class Value>
using PairMap = std::unordered_map<Pair, Value, PairHash>;

/// The stream of lqc's `new_rng(1)`.
class Rng {
 public:
  double real() { return static_cast<double>(next() >> 11U) * 0x1p-53; }

  Int below(Int limit) {
    for (;;) {
      const auto bits = static_cast<Int>(next() & INT64_MAX);
      if (bits - bits % limit <= INT64_MAX - (limit - 1)) return bits % limit;
    }
  }

  Ints ints(Int count, Int limit) {
    Ints xs;
    for (Int i = 0; i < count; ++i) xs.push_back(below(limit));
    return xs;
  }

  std::string word(Int length, Int letters) {
    std::string text;
    for (Int i = 0; i < length; ++i) text += static_cast<char>('a' + below(letters));
    return text;
  }

  Strings words(Int count) {
    Strings found;
    for (Int i = 0; i < count; ++i) found.push_back(word(3 + below(6), 26));
    return found;
  }

 private:
  static std::uint64_t scramble(std::uint64_t x) {
    x = (x ^ (x >> 30U)) * 0xBF58476D1CE4E5B9U;
    x = (x ^ (x >> 27U)) * 0x94D049BB133111EBU;
    return x ^ (x >> 31U);
  }
  std::uint64_t next() { return scramble(state_ += 0x9E3779B97F4A7C15U); }

  std::uint64_t state_ = scramble(1);
};

inline Int mix(Int so_far, Int x) {
  return (31 * so_far + x) % 1'000'000'007;
}

template <class Items, class Number = std::identity>
Int checksum(const Items& items, Number number = {}) {
  Int total = 0;
  for (const auto& item : items) total = mix(total, std::invoke(number, item));
  return total;
}

inline Int sum(const Ints& xs) {
  return std::accumulate(xs.begin(), xs.end(), Int{0});
}

inline Ints range(Int n) {
  Ints xs(n);
  std::iota(xs.begin(), xs.end(), 0);
  return xs;
}

/// By the stem of the .chor file. Each takes `n`, and gives the result.
using Twins = std::unordered_map<std::string, std::function<double(Int)>>;

Twins sorting_twins();
Twins graph_twins();
Twins string_twins();
Twins hashing_twins();
Twins numeric_twins();
Twins recursion_twins();

}  // namespace everyday
