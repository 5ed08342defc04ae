// To compare two values by their shape is slow. So the elements are sorted by a 64-bit key that is
// made of their first parts. Each run of equal keys is then sorted by a key of the next parts.

#include "library/builtins/sorting_order.hpp"

#include <algorithm>
#include <bit>
#include <boost/container/small_vector.hpp>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <cmath>

#include "local/values/leaves.hpp"
#include "local/values/walk.hpp"

namespace lqc::library {
namespace {

/// How many bytes of a string make a key. Its last byte says how many there were.
constexpr std::size_t kTextInKey = 7;

/// An unsigned integer that sorts as the number does.
std::uint64_t ordinal_of(const local::View& number) {
  constexpr std::uint64_t kSign = std::uint64_t{1} << 63U;
  if (number.shape->exceeds_int()) return number.word;
  if (!number.shape->is_real()) return number.word ^ kSign;
  if (std::isnan(number.real())) return ~std::uint64_t{0};
  const auto bits = std::bit_cast<std::uint64_t>(number.real() + 0.0);  // -0.0 + 0.0 is 0.0.
  return (bits & kSign) != 0 ? ~bits : bits | kSign;
}

std::uint64_t key_of_text(std::string_view text) {
  std::uint64_t key = std::min(text.size(), kTextInKey + 1);
  for (std::size_t i = 0; i < std::min(text.size(), kTextInKey); ++i) {
    key |= std::uint64_t{static_cast<unsigned char>(text[i])} << (8 * (kTextInKey - i));
  }
  return key;
}

bool text_goes_on(std::uint64_t key) {
  return (key & 0xFFU) > kTextInKey;
}

class KeySorter {
 public:
  explicit KeySorter(const local::Value& array)
      : array_(array), element_(*array.shape()->element()), leaves_(leaves_of(element_)) {}

  void run(std::span<std::int64_t> order) && {
    Entries entries(order.size(), boost::container::default_init);
    for (std::size_t i = 0; i < order.size(); ++i) entries[i] = {0, static_cast<std::int64_t>(i)};
    // A stack of its own, since strings may share a very long start.
    for (pending_.push_back({{entries.data(), entries.size()}}); !pending_.empty();) {
      const Run next = pending_.back();
      pending_.pop_back();
      sort_run(next);
    }
    for (std::size_t i = 0; i < order.size(); ++i) order[i] = entries[i].index;
  }

 private:
  struct Entry {
    std::uint64_t key;
    std::int64_t index;
  };
  using Entries = boost::container::small_vector<Entry, 32>;

  /// Elements that are equal up to a leaf, and in that many bytes of it if it is a string.
  struct Run {
    std::span<Entry> entries;
    std::size_t leaf = 0;
    std::size_t bytes = 0;
  };

  local::View leaf_of(const Entry& entry, std::size_t leaf) const {
    const std::byte* place = array_.buffer()->data + entry.index * element_.stride;
    local::View view{leaves_[leaf].shape};
    if (element_.stride % sizeof(local::Word) == 0) {
      view.word = reinterpret_cast<const local::Word*>(place)[leaves_[leaf].offset];
    } else {
      load_element(element_, place, &view.word);
    }
    return view;
  }

  void sort_run(const Run& run) {
    if (run.leaf == leaves_.size()) return sort_by_index(run.entries);
    const local::Shape& shape = *leaves_[run.leaf].shape;
    if (shape.is(local::ShapeKind::String)) return sort_by_text(run);
    if (!shape.is_scalar()) return sort_by_comparing(run.entries);
    const std::size_t next = pack_numbers(run);
    sort_by_key(run.entries, [&](std::span<Entry> equal) { return Run{equal, next}; });
  }

  void sort_by_text(const Run& run) {
    for (Entry& entry : run.entries) {
      entry.key = key_of_text(leaf_of(entry, run.leaf).bytes().substr(run.bytes));
    }
    sort_by_key(run.entries, [&](std::span<Entry> equal) {
      return text_goes_on(equal[0].key) ? Run{equal, run.leaf, run.bytes + kTextInKey}
                                        : Run{equal, run.leaf + 1};
    });
  }

  /// Puts as many numbers in each key as fit, each in the bits that its range needs. Gives the
  /// first leaf that is left.
  std::size_t pack_numbers(const Run& run) const {
    int used = 0;
    std::size_t leaf = run.leaf;
    for (; leaf < leaves_.size() && leaves_[leaf].shape->is_scalar(); ++leaf) {
      std::uint64_t least = UINT64_MAX;
      std::uint64_t most = 0;
      for (const Entry& entry : run.entries) {
        const std::uint64_t ordinal = ordinal_of(leaf_of(entry, leaf));
        least = std::min(least, ordinal);
        most = std::max(most, ordinal);
      }
      const int width = 64 - std::countl_zero(most - least);
      if (used + width > 64) break;
      for (Entry& entry : run.entries) {
        const std::uint64_t before = used == 0 ? 0 : entry.key << width;
        entry.key = before | (ordinal_of(leaf_of(entry, leaf)) - least);
      }
      used += width;
    }
    return leaf;
  }

  /// `next_run` says how to go on with some entries whose keys are equal.
  template <class NextRun>
  void sort_by_key(std::span<Entry> entries, NextRun next_run) {
    sort_keys(entries);
    for (std::size_t begin = 0, end = 0; begin < entries.size(); begin = end) {
      while (end < entries.size() && entries[end].key == entries[begin].key) ++end;
      if (end - begin > 1) pending_.push_back(next_run(entries.subspan(begin, end - begin)));
    }
  }

  static void sort_keys(std::span<Entry> entries) {
    boost::sort::pdqsort_branchless(entries.data(), entries.data() + entries.size(),
                                    [](const Entry& a, const Entry& b) { return a.key < b.key; });
  }

  static void sort_by_index(std::span<Entry> entries) {
    for (Entry& entry : entries) entry.key = static_cast<std::uint64_t>(entry.index);
    sort_keys(entries);
  }

  void sort_by_comparing(std::span<Entry> entries) const {
    sort_by_index(entries);
    std::vector<std::pair<local::Value, std::int64_t>> elements;
    elements.reserve(entries.size());
    for (const Entry& entry : entries) elements.emplace_back(array_.at(entry.index), entry.index);
    std::stable_sort(elements.begin(), elements.end(), [](const auto& a, const auto& b) {
      return total_order(a.first, b.first) < 0;
    });
    for (std::size_t i = 0; i < entries.size(); ++i) entries[i].index = elements[i].second;
  }

  const local::Value& array_;
  const local::Shape& element_;
  std::vector<local::Shape::Field> leaves_;
  boost::container::small_vector<Run, 8> pending_;
};

}  // namespace

void find_sorting_order(const local::Value& array, std::span<std::int64_t> order) {
  if (!order.empty()) KeySorter(array).run(order);
}

}  // namespace lqc::library
