#include <unordered_set>

#include "common.hpp"

namespace everyday {
namespace {

Int collatz_steps(std::unordered_map<Int, Int>& known, Int x) {
  if (x == 1) return 0;
  if (const auto found = known.find(x); found != known.end()) return found->second;
  const Int count = 1 + collatz_steps(known, x % 2 == 0 ? x / 2 : 3 * x + 1);
  known[x] = count;
  return count;
}

Int collatz(Int n) {
  std::unordered_map<Int, Int> known;
  Int total = 0;
  for (Int x = 1; x < n; ++x) total += collatz_steps(known, x);
  return total;
}

Int window(Int n) {
  const Ints xs = Rng().ints(n, 5000);
  std::unordered_map<Int, Int> counts;
  Int total = 0;
  for (Int i = 0; i < n; ++i) {
    ++counts[xs[i]];
    if (i >= 1000 && --counts[xs[i - 1000]] == 0) counts.erase(xs[i - 1000]);
    total += std::ssize(counts);
  }
  return total;
}

using Cells = std::unordered_set<Pair, PairHash>;

Cells next_generation(const Cells& alive) {
  PairMap<Int> neighbours;
  for (const auto& [x, y] : alive) {
    for (const Int dx : {-1, 0, 1}) {
      for (const Int dy : {-1, 0, 1}) {
        if (dx != 0 || dy != 0) ++neighbours[{x + dx, y + dy}];
      }
    }
  }
  Cells next;
  for (const auto& [cell, count] : neighbours) {
    if (count == 3 || (count == 2 && alive.contains(cell))) next.insert(cell);
  }
  return next;
}

Int life(Int n) {
  Rng rng;
  Cells alive;
  for (int i = 0; i < 8000; ++i) alive.insert({rng.below(150), rng.below(150)});
  Int total = 0;
  for (Int i = 0; i < n; ++i) {
    alive = next_generation(alive);
    total += std::ssize(alive);
  }
  return total;
}

Int longest_common(const std::string& a, const std::string& b, Int i, Int j, PairMap<Int>& memo) {
  if (i == std::ssize(a) || j == std::ssize(b)) return 0;
  if (const auto found = memo.find({i, j}); found != memo.end()) return found->second;
  const Int length = a[i] == b[j] ? 1 + longest_common(a, b, i + 1, j + 1, memo)
                                  : std::max(longest_common(a, b, i + 1, j, memo),
                                             longest_common(a, b, i, j + 1, memo));
  memo[{i, j}] = length;
  return length;
}

Int subsequence(Int n) {
  Rng rng;
  Int total = 0;
  for (Int i = 0; i < n; ++i) {
    PairMap<Int> memo;
    const std::string a = rng.word(200, 4), b = rng.word(200, 4);
    total += longest_common(a, b, 0, 0, memo);
  }
  return total;
}

}  // namespace

Twins hashing_twins() {
  return {{"collatz", collatz}, {"window", window}, {"life", life}, {"subsequence", subsequence}};
}

}  // namespace everyday
