// The numbers are dealt into buckets by their leading bits, and then each bucket is sorted alike.
// The bits are those of the distance from the least number, so a common start costs nothing.

#include "library/frequent/radix_sort.hpp"

#include <algorithm>
#include <bit>
#include <boost/container/small_vector.hpp>
#include <cstddef>
#include <utility>
#include <vector>

namespace lqc::library {
namespace {

constexpr std::size_t kMostInserted = 24;
/// So many fit in the cache with a second copy.
constexpr std::size_t kMostCopied = std::size_t{1} << 14U;
/// More buckets at once would not stay in the cache.
constexpr int kMostBitsInPlace = 10;

template <class T>
void sort_by_insertion(std::span<T> xs) {
  for (std::size_t i = 1; i < xs.size(); ++i) {
    const T x = xs[i];
    if (xs[i - 1] <= x) continue;
    std::size_t at = i;
    for (; at > 0 && xs[at - 1] > x; --at) xs[at] = xs[at - 1];
    xs[at] = x;
  }
}

/// Gives a number's bucket.
struct Digit {
  std::uint64_t least;
  int shift;
  std::size_t buckets;

  std::size_t operator()(std::uint64_t x) const { return (x - least) >> shift; }
};

template <class T>
Digit leading_digit(std::span<T> xs, int bits) {
  T least = xs[0];
  T most = xs[0];
  for (const T x : xs) {
    least = x < least ? x : least;
    most = x > most ? x : most;
  }
  const std::uint64_t range = std::uint64_t{most} - least;
  const int shift = std::max(64 - std::countl_zero(range) - bits, 0);
  return {least, shift, (range >> shift) + 1};
}

template <class T>
class RadixSorter {
 public:
  explicit RadixSorter(std::size_t count)
      : spare_(std::min(count, kMostCopied), boost::container::default_init) {}

  void sort(std::span<T> xs) {
    if (xs.size() <= kMostInserted) return sort_by_insertion(xs);
    const int bits = 64 - std::countl_zero(std::uint64_t{xs.size() - 1});
    const bool is_large = xs.size() > kMostCopied;
    const Digit digit = leading_digit(xs, is_large ? std::min(bits - 8, kMostBitsInPlace) : bits);
    if (digit.buckets > 1) is_large ? sort_in_place(xs, digit) : sort_through_copy(xs, digit);
  }

 private:
  /// There is about one number for each bucket, so they end up nearly in order.
  void sort_through_copy(std::span<T> xs, Digit digit) {
    boost::container::small_vector<std::uint16_t, 256> counts(digit.buckets);
    std::uint16_t* next = counts.data();
    for (const T x : xs) ++next[digit(x)];
    boost::container::small_vector<std::span<T>, 16> crowded;
    for (std::size_t bucket = 0, start = 0; bucket < digit.buckets; ++bucket) {
      const std::size_t count = std::exchange(next[bucket], static_cast<std::uint16_t>(start));
      if (count > kMostInserted) crowded.push_back(xs.subspan(start, count));
      start += count;
    }
    T* dealt = spare_.data();
    for (const T x : xs) dealt[next[digit(x)]++] = x;
    // On the way back, the greatest of each bucket moves to its end, which takes no branch.
    T carried = dealt[0];
    for (std::size_t i = 1; i < xs.size(); ++i) {
      const T x = dealt[i];
      const T greater = x > carried ? x : carried;
      xs[i - 1] = static_cast<T>(x ^ carried ^ greater);
      carried = greater;
    }
    xs.back() = carried;
    if (digit.shift == 0) return;
    for (const std::span<T> bucket : crowded) sort(bucket);
    sort_by_insertion(xs);
  }

  /// The part of a bucket that does not have its numbers yet.
  struct Gap {
    T* next;
    T* end;
  };

  void sort_in_place(std::span<T> xs, Digit digit) {
    std::vector<std::size_t> counts(digit.buckets);
    for (const T x : xs) ++counts[digit(x)];
    std::vector<Gap> gaps;
    gaps.reserve(counts.size());
    for (T* start = xs.data(); const std::size_t count : counts) {
      gaps.push_back({start, start + count});
      start += count;
    }
    fill_gaps(gaps, digit, xs.data() + xs.size());
    for (std::size_t bucket = 0; bucket < gaps.size() && digit.shift > 0; ++bucket) {
      sort({gaps[bucket].end - counts[bucket], counts[bucket]});
    }
  }

  /// Each swap puts one number in its bucket. What comes back waits for a later round, so that one
  /// swap need not wait for another.
  static void fill_gaps(std::span<Gap> gaps, Digit digit, const T* limit) {
    constexpr std::ptrdiff_t kAhead = 128 / sizeof(T);
    std::vector<Gap*> open;
    open.reserve(gaps.size());
    for (Gap& gap : gaps) open.push_back(&gap);
    while (open.size() > 1) {
      for (const Gap* gap : open) {
        for (T *from = gap->next, *end = gap->end; from != end; ++from) {
          T* to = gaps[digit(*from)].next++;
          if (limit - to > kAhead) __builtin_prefetch(to + kAhead);
          std::swap(*from, *to);
        }
      }
      std::erase_if(open, [](const Gap* gap) { return gap->next == gap->end; });
    }
  }

  boost::container::small_vector<T, 256> spare_;
};

}  // namespace

template <class T>
void radix_sort(std::span<T> xs) {
  if (xs.size() <= kMostInserted) return sort_by_insertion(xs);
  if (!std::ranges::is_sorted(xs)) RadixSorter<T>(xs.size()).sort(xs);
}

template void radix_sort(std::span<std::uint8_t>);
template void radix_sort(std::span<std::uint16_t>);
template void radix_sort(std::span<std::uint32_t>);
template void radix_sort(std::span<std::uint64_t>);

}  // namespace lqc::library
