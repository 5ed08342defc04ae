// To compare two values by their shape is slow. So each element becomes one word, with its index in
// the low bits and a key that is made of its first parts in the rest, and those words are sorted.
// Each run of equal keys is then sorted by a key of the next parts.

#include "library/frequent/sorting_order.hpp"

#include <algorithm>
#include <bit>
#include <boost/container/small_vector.hpp>
#include <cmath>
#include <numeric>

#include "library/frequent/elements.hpp"
#include "library/frequent/radix_sort.hpp"
#include "local/values/leaves.hpp"
#include "local/values/short_text.hpp"
#include "local/values/walk.hpp"

namespace lqc::library {
namespace {

using local::Buffer;
using local::Shape;
using local::Word;

constexpr Word kSignBit = Word{1} << 63U;

Word ordinal_of_real(double real) {
  if (std::isnan(real)) return ~Word{0};
  const auto bits = std::bit_cast<Word>(real + 0.0);  // -0.0 + 0.0 is 0.0.
  return (bits & kSignBit) != 0 ? ~bits : bits | kSignBit;
}

int bits_in(Word word) {
  return 64 - std::countl_zero(word);
}

class KeySorter {
 public:
  KeySorter(const Buffer& array, std::span<const Shape::Field> leaves)
      : array_(array),
        element_(*array.shape->element()),
        leaves_(leaves),
        index_bits_(bits_in(size_of(array) - 1)),
        index_mask_((Word{1} << index_bits_) - 1) {}

  void run(std::span<Word> order) && {
    std::iota(order.begin(), order.end(), 0);
    // A stack of its own, since strings may differ only after a very long start.
    sort_run(order, {});
    while (!unfinished_.empty()) sort_next_tie();
    for (Word& entry : order) entry &= index_mask_;
  }

 private:
  /// A string gives a key up to this many bytes, and then says how many it had, or that it has
  /// more.
  static constexpr int kMostTextBytes = 6;
  static constexpr int kLengthBits = 3;

  /// Elements are equal up to a leaf, and in that many bytes or numbers of it if it has those.
  struct Depth {
    std::size_t leaf = 0;
    std::size_t items = 0;
  };
  /// Sorted entries that may have equal keys.
  struct Keyed {
    std::span<Word> entries;
    Depth depth;
    Word text_bytes = 0;  ///< How many end the key, if a string does.
  };

  Word leaf_word(Word entry, const Shape::Field& leaf) const {
    Word spare = 0;
    return element_words(array_, element_, entry & index_mask_, spare)[leaf.offset];
  }
  std::string_view leaf_text(Word entry, const Shape::Field& leaf, std::size_t skipped) const {
    std::string_view text = local::text_in(*local::as_object<Buffer>(leaf_word(entry, leaf)));
    text.remove_prefix(skipped);
    return text;
  }

  void sort_next_tie() {
    Keyed& keyed = unfinished_.back();
    const auto are_tied = [&](Word a, Word b) { return (a ^ b) <= index_mask_; };
    const auto first = std::ranges::adjacent_find(keyed.entries, are_tied);
    if (first == keyed.entries.end()) return unfinished_.pop_back();
    const auto last =
        std::find_if(first, keyed.entries.end(), [&](Word b) { return !are_tied(*first, b); });
    keyed.entries = {last, keyed.entries.end()};
    const Word length = (*first >> index_bits_) & ((1U << kLengthBits) - 1);
    const bool has_text_ended = keyed.text_bytes > 0 && length <= keyed.text_bytes;
    const Depth depth = has_text_ended ? Depth{keyed.depth.leaf + 1} : keyed.depth;
    if (depth.leaf < leaves_.size()) sort_run({first, last}, depth);
  }

  /// `entries` are in the order of their indices.
  void sort_run(std::span<Word> entries, Depth depth) {
    for (Word& entry : entries) entry &= index_mask_;
    int free = 64 - index_bits_;
    while (depth.leaf < leaves_.size() && add_next(entries, depth, free)) {
    }
    Keyed keyed{entries, depth};
    if (depth.leaf < leaves_.size()) {
      if (leaves_[depth.leaf].shape->is(local::ShapeKind::String)) {
        add_text(keyed, free);
      } else if (free == 64 - index_bits_) {
        return sort_by_comparing(entries);
      }
    }
    radix_sort(entries);
    if (depth.leaf < leaves_.size()) unfinished_.push_back(keyed);
  }

  static bool is_number_like(const Shape& leaf) {
    return leaf.is_real() || local::is_whole_word(leaf);
  }

  /// Adds what comes at `depth` to the keys, and moves past it. False if the keys must end there.
  bool add_next(std::span<Word> entries, Depth& depth, int& free) const {
    const Shape::Field& leaf = leaves_[depth.leaf];
    if (leaf.shape->is(local::ShapeKind::Array) && is_number_like(*leaf.shape->element())) {
      return add_from_array(entries, depth, free);
    }
    const auto number = [&](Word entry) { return leaf_word(entry, leaf); };
    if (!is_number_like(*leaf.shape) || !add_number(entries, *leaf.shape, number, free))
      return false;
    depth = {depth.leaf + 1};
    return true;
  }

  /// Arrays that have ended come before those that have not.
  bool add_from_array(std::span<Word> entries, Depth& depth, int& free) const {
    const Shape::Field& leaf = leaves_[depth.leaf];
    const auto array = [&](Word entry) { return local::as_object<Buffer>(leaf_word(entry, leaf)); };
    const auto goes_on = [&](Word entry) {
      return local::word_of(size_of(*array(entry)) > depth.items);
    };
    const int before = free;
    const Shape& flag = *element_.owner->simple(local::ShapeKind::Bool);
    if (!add_number(entries, flag, goes_on, free) || free < before) return false;
    if (goes_on(entries.front()) == 0) {
      depth = {depth.leaf + 1};
      return true;
    }
    const Shape& item = *leaf.shape->element();
    const auto number = [&](Word entry) {
      Word spare = 0;
      return *element_words(*array(entry), item, depth.items, spare);
    };
    if (!add_number(entries, item, number, free)) return false;
    ++depth.items;
    return true;
  }

  /// Adds a number to each key, in the bits that its range needs. False if only its leading bits
  /// fit: then the range in each run of equal keys is narrower.
  template <class Number>
  bool add_number(std::span<Word> entries, const Shape& shape, Number number, int& free) const {
    if (free == 0) return false;
    const bool is_real = shape.is_real();
    const Word flip = is_real ? 0 : ordinal_of(shape, 0);
    const auto ordinal = [&](Word entry) {
      const Word word = number(entry);
      return is_real ? ordinal_of(shape, word) : word ^ flip;
    };
    Word least = UINT64_MAX;
    Word most = 0;
    for (const Word entry : entries) {
      const Word next = ordinal(entry);
      least = std::min(least, next);
      most = std::max(most, next);
    }
    if (least == most) return true;
    const int dropped = std::max(bits_in(most - least) - free, 0);
    free -= bits_in(most - least) - dropped;
    const int shift = index_bits_ + free;
    for (Word& entry : entries) entry |= (ordinal(entry) - least) >> dropped << shift;
    return dropped == 0;
  }

  /// Ends each key with the first bytes that not all of the strings share, if any fit.
  void add_text(Keyed& keyed, int free) const {
    const int count = std::min((free - kLengthBits) / 8, kMostTextBytes);
    if (count <= 0) return;
    const Shape::Field& leaf = leaves_[keyed.depth.leaf];
    const std::size_t skipped = keyed.depth.items + shared_bytes(keyed);
    const auto most = static_cast<std::size_t>(count);
    for (Word& entry : keyed.entries) {
      const std::string_view text = leaf_text(entry, leaf, skipped);
      const Word bytes = __builtin_bswap64(local::word_of_bytes(text.substr(0, most)));
      entry |= (bytes >> (64 - index_bits_ - free)) | std::min(text.size(), most + 1)
                                                          << index_bits_;
    }
    keyed.depth.items = skipped + most;
    keyed.text_bytes = most;
  }

  std::size_t shared_bytes(const Keyed& keyed) const {
    const Shape::Field& leaf = leaves_[keyed.depth.leaf];
    std::string_view shared = leaf_text(keyed.entries.front(), leaf, keyed.depth.items);
    for (std::size_t i = 1; i < keyed.entries.size() && !shared.empty(); ++i) {
      const std::string_view text = leaf_text(keyed.entries[i], leaf, keyed.depth.items);
      shared = {shared.begin(), std::ranges::mismatch(shared, text).in1};
    }
    return shared.size();
  }

  void sort_by_comparing(std::span<Word> entries) const {
    const auto view = [&](Word index) {
      return local::View::of(&element_, words_in(array_) + index * element_.words);
    };
    std::stable_sort(entries.begin(), entries.end(),
                     [&](Word a, Word b) { return local::total_order(view(a), view(b)) < 0; });
  }

  const Buffer& array_;
  const Shape& element_;
  std::span<const Shape::Field> leaves_;
  int index_bits_;
  Word index_mask_;
  boost::container::small_vector<Keyed, 8> unfinished_;
};

}  // namespace

Word ordinal_of(const Shape& leaf, Word word) {
  if (leaf.is(local::ShapeKind::F32)) return ordinal_of_real(local::f32_of(word));
  if (leaf.is_real()) return ordinal_of_real(local::float_of(word));
  return leaf.exceeds_int() ? word : word ^ kSignBit;
}

void find_sorting_order(const Buffer& array, std::span<const Shape::Field> leaves,
                        std::span<Word> order) {
  if (!order.empty()) KeySorter(array, leaves).run(order);
}

}  // namespace lqc::library
