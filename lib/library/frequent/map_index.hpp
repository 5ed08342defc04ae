#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "local/values/object.hpp"

namespace lqc::library {

/// Makes each bit depend on all those of `word`.
inline local::Word stir(local::Word word) {
  const auto product =
      static_cast<__uint128_t>(word ^ 0x243f'6a88'85a3'08d3) * 0x9e37'79b9'7f4a'7c15;
  return static_cast<local::Word>(product) ^ static_cast<local::Word>(product >> 64U);
}

/// A view of a map's `_index`, which finds an entry by the 63-bit *code* of its key. Its `room` for
/// entries, removed ones included, is a power of two. It holds no address, so it can be sent. In
/// order, it has:
///
///   2 * room slots of 32 bits   An open-addressed table. Below the bit `room`, a slot has the
///                               number of an entry, and above it, more of the hash. That bit is
///                               set in a slot with no entry.
///   room codes                  Unless they are as quick to work out from the keys.
///   room bits                   Set for the entries that were removed.
///   one word                    How many of the first words of those are full.
///
/// The slots are searched in groups of eight. The first group nearly always has the answer, so the
/// processor seldom guesses wrong.
class MapIndex {
 public:
  static constexpr std::size_t kLeastRoom = 4;
  static constexpr std::size_t kMostRoom = std::size_t{1} << 31U;

  static std::size_t words_for(std::size_t room, bool has_codes) {
    return (has_codes ? 2 * room : room) + (room + kBits - 1) / kBits + 1;
  }

  /// `index` is not empty. What writes to it needs it unshared.
  MapIndex(const local::Buffer& index, bool has_codes)
      : words_(reinterpret_cast<local::Word*>(index.data)),
        last_(static_cast<std::size_t>(index.length) - 1),
        marks_at_(std::size_t{1} << (63 - __builtin_clzll(static_cast<local::Word>(index.length)))),
        room_(has_codes ? marks_at_ / 2 : marks_at_) {}

  std::size_t room() const { return room_; }
  local::Word code(std::size_t entry) const { return words_[room_ + entry]; }

  /// The entry that `matches`, or else `~code`, which is negative.
  template <class Matches>
  [[gnu::always_inline]] std::int64_t find(local::Word code, Matches matches) const {
    const std::size_t hash = hash_of(code);
    for (std::size_t at = first_group(hash);; at = next_group(at)) {
      unsigned likely = slots_with(at, ~(room_ - 1), hash & ~mask());
      for (; likely != 0; likely &= likely - 1) {
        const std::size_t entry = slots()[at + first_of(likely)] & mask();
        if (matches(entry)) return static_cast<std::int64_t>(entry);
      }
      if (ends_search(at)) return static_cast<std::int64_t>(~code);
    }
  }

  void clear() const {
    std::fill_n(slots(), 2 * room_, kNeverUsed);
    std::fill(words_ + room_, words_ + last_ + 1, 0);
  }

  /// Of a key that is not there yet.
  void link(local::Word code, std::size_t entry) const {
    const std::size_t hash = hash_of(code);
    std::size_t at = first_group(hash);
    unsigned free = 0;
    while ((free = slots_with(at, room_, room_)) == 0) at = next_group(at);
    slots()[at + first_of(free)] = static_cast<std::uint32_t>((hash & ~mask()) | entry);
    if (has_codes()) words_[room_ + entry] = code;
  }

  void unlink(local::Word code, std::size_t entry) const {
    std::size_t at = first_group(hash_of(code));
    unsigned found = 0;
    while ((found = slots_with(at, mask(), entry)) == 0) at = next_group(at);
    // Searches must still go on past a group that was ever full.
    slots()[at + first_of(found)] =
        ends_search(at) ? kNeverUsed : static_cast<std::uint32_t>(room_);
    words_[marks_at_ + entry / kBits] |= local::Word{1} << (entry % kBits);
    local::Word& full = full_words();
    while (full + 1 < room_ / kBits && words_[marks_at_ + full] == UINT64_MAX) ++full;
  }

  /// The entry that comes after `n` others that were not removed. There is one.
  static std::size_t nth(const local::Buffer& index, std::size_t n) {
    const MapIndex view(index, false);
    for (std::size_t at = view.full_words();; ++at) {
      local::Word live = ~view.words_[view.marks_at_ + at];
      const auto count = static_cast<std::size_t>(std::popcount(live));
      if (n < count) {
        for (; n > 0; --n) live &= live - 1;
        return at * kBits + first_of(live);
      }
      n -= count;
    }
  }

  /// Visits those of the first `length` entries that were removed, or those that were not.
  template <class Visit>
  static void for_each(const local::Buffer& index, std::size_t length, bool removed, Visit visit) {
    const MapIndex view(index, false);
    for (std::size_t first = 0; first < length; first += kBits) {
      const local::Word marks = view.words_[view.marks_at_ + first / kBits];
      local::Word bits = removed ? marks : ~marks;
      if (length - first < kBits) bits &= (local::Word{1} << (length - first)) - 1;
      for (; bits != 0; bits &= bits - 1) {
        visit(first + first_of(bits));
      }
    }
  }

 private:
  static constexpr std::size_t kBits = 64;
  static constexpr std::size_t kGroup = 8;
  static constexpr std::uint32_t kNeverUsed = UINT32_MAX;

  /// Of 32 bits. With only one product, keys with certain strides would crowd together.
  static std::size_t hash_of(local::Word code) {
    return (stir(code) * 0xbf58'476d'1ce4'e5b9) >> 32U;
  }

  static std::size_t first_of(local::Word bits) {
    return static_cast<std::size_t>(std::countr_zero(bits));
  }

  /// A bit for each slot of the group at `at` in which the bits `which` are as `wanted`.
  unsigned slots_with(std::size_t at, std::size_t which, std::size_t wanted) const {
    const std::uint32_t* group = slots() + at;
#ifdef __SSE2__
    const auto four = [&](const std::uint32_t* first) {
      const __m128i bits = _mm_and_si128(_mm_loadu_si128(reinterpret_cast<const __m128i*>(first)),
                                         _mm_set1_epi32(static_cast<int>(which)));
      const __m128i same = _mm_cmpeq_epi32(bits, _mm_set1_epi32(static_cast<int>(wanted)));
      return static_cast<unsigned>(_mm_movemask_ps(_mm_castsi128_ps(same)));
    };
    return four(group) | (four(group + 4) << 4U);
#else
    unsigned found = 0;
    for (unsigned i = 0; i < kGroup; ++i) found |= ((group[i] & which) == wanted ? 1U : 0U) << i;
    return found;
#endif
  }

  bool ends_search(std::size_t at) const { return slots_with(at, kNeverUsed, kNeverUsed) != 0; }
  std::size_t first_group(std::size_t hash) const { return hash & mask() & ~(kGroup - 1); }
  std::size_t next_group(std::size_t at) const { return (at + kGroup) & mask(); }
  bool has_codes() const { return room_ != marks_at_; }
  local::Word& full_words() const { return words_[last_]; }
  std::size_t mask() const { return 2 * room_ - 1; }
  std::uint32_t* slots() const { return reinterpret_cast<std::uint32_t*>(words_); }

  local::Word* words_;
  std::size_t last_;
  std::size_t marks_at_;
  std::size_t room_;
};

}  // namespace lqc::library
