#include <algorithm>
#include <array>
#include <bit>
#include <boost/container/small_vector.hpp>
#include <cmath>
#include <type_traits>

#include "library/frequent/elements.hpp"
#include "library/frequent/frequent.hpp"
#include "library/frequent/radix_sort.hpp"
#include "library/frequent/sorting_order.hpp"
#include "local/values/leaves.hpp"

namespace lqc::library {
namespace {

using local::as_object;
using local::Buffer;
using local::Context;
using local::Service;
using local::Shape;
using local::Word;
using Leaves = std::span<const Shape::Field>;

template <class Bits>
constexpr Bits kTopBit = Bits{1} << (8 * sizeof(Bits) - 1);

/// Equal integers cannot be told apart, so an unstable sort will do.
template <class T>
void sort_integers(Buffer& array) {
  using Bits = std::make_unsigned_t<T>;
  const std::span xs(reinterpret_cast<Bits*>(array.data), size_of(array));
  radix_sort(xs);
  // Without their signs, the negative ones have come last.
  if (std::is_signed_v<T>) std::ranges::rotate(xs, std::ranges::lower_bound(xs, kTopBit<Bits>));
}

/// Of equal floats only NaNs and zeros can be told apart, so they are put back in their old order.
template <class T>
void sort_reals(Buffer& array) {
  using Bits = std::conditional_t<sizeof(T) == sizeof(Word), Word, std::uint32_t>;
  constexpr Bits kSign = kTopBit<Bits>;
  // To flip these bits gives an integer that sorts as the float does, and gives the float back.
  const auto flips = [](Bits sign) { return kSign | (Bits{0} - sign / kSign); };
  const std::span xs(reinterpret_cast<Bits*>(array.data), size_of(array));
  std::vector<Bits> nans;
  std::vector<bool> zero_signs;
  std::size_t count = 0;
  for (const Bits x : xs) {
    if ((x & ~kSign) == 0) zero_signs.push_back(x != 0);
    if (std::isnan(std::bit_cast<T>(x))) {
      nans.push_back(x);
    } else {
      xs[count++] = x ^ flips(x);
    }
  }
  const std::span numbers = xs.first(count);
  radix_sort(numbers);
  auto zero = std::ranges::lower_bound(numbers, kSign - 1);
  for (Bits& x : numbers) x ^= flips(~x);
  for (const bool is_negative : zero_signs) *zero++ = is_negative ? kSign : 0;
  std::ranges::copy(nans, numbers.end());
}

/// If the caller is done with its array, numbers are sorted in place.
Buffer* sorted_numbers(Buffer* array) {
  array = local::make_writable(array);
  with_number_type(local::storage_of(array->shape->element()->kind).kind, [&]<class T>(T) {
    if constexpr (std::is_integral_v<T>) {
      sort_integers<T>(*array);
    } else {
      sort_reals<T>(*array);
    }
  });
  return array;
}

/// Where one integer of an element goes, when they all share a word.
struct PackedField {
  Word flip = 0;
  Word least = UINT64_MAX;
  Word most = 0;
  int shift = 0;
  Word mask = 0;
};
using Packing = boost::container::small_vector<PackedField, 8>;

/// False unless the elements are made of integers whose ranges fit in one word.
bool find_packing(const Buffer& array, Leaves leaves, Packing& fields) {
  for (const Shape::Field& leaf : leaves) {
    if (!local::is_whole_word(*leaf.shape)) return false;
    fields.push_back({ordinal_of(*leaf.shape, 0)});
  }
  const Word* next = words_in(array);
  for (std::int64_t i = 0; i < array.length; ++i) {
    for (PackedField& field : fields) {
      const Word ordinal = *next++ ^ field.flip;
      if (ordinal < field.least) field.least = ordinal;
      if (ordinal > field.most) field.most = ordinal;
    }
  }
  int free = 64;
  for (PackedField& field : fields) {
    if (field.least == field.most) continue;
    const int unused = std::countl_zero(field.most - field.least);
    free -= 64 - unused;
    if (free < 0) return false;
    field.shift = free;
    field.mask = UINT64_MAX >> unused;
  }
  return true;
}

/// The packed words lie at the start of the result until they are sorted, so it needs no other
/// memory.
Buffer* sorted_by_packing(Buffer* array, std::span<const PackedField> fields) {
  const bool is_shared = array->references != 1;
  Buffer* result = is_shared ? local::new_buffer(array->shape, array->length) : array;
  const std::span packed(words_in(*result), size_of(*result));
  const Word* from = words_in(*array);
  for (Word& word : packed) {
    Word all = 0;
    for (const PackedField& field : fields)
      all |= ((*from++ ^ field.flip) - field.least) << field.shift;
    word = all;
  }
  radix_sort(packed);
  for (std::size_t i = packed.size(); i-- > 0;) {
    const Word all = packed[i];
    Word* to = packed.data() + i * fields.size();
    for (const PackedField& field : fields) {
      *to++ = (((all >> field.shift) & field.mask) + field.least) ^ field.flip;
    }
  }
  if (is_shared) local::release(array);
  return result;
}

/// `[array[order[0]], array[order[1]], ...]`, where `order` has each index once. It takes `array`.
Buffer* permuted(Buffer* array, std::span<const Word> order) {
  constexpr std::size_t kAhead = 16;
  Buffer* result = local::new_buffer(array->shape, 0, array->length);
  const std::size_t stride = array->shape->element()->stride;
  const std::byte* from = array->data;
  std::byte* to = result->data;
  for (std::size_t i = 0; i < order.size(); ++i, to += stride) {
    if (i + kAhead < order.size()) __builtin_prefetch(from + order[i + kAhead] * stride);
    copy_element(to, from + order[i] * stride, stride);
  }
  result->length = array->length;
  if (array->references == 1) {
    array->length = 0;
  } else {
    // In the old order, the objects are likelier to follow one another.
    local::retain_elements(*array, 0, array->length);
  }
  local::release(array);
  return result;
}

Buffer* sorted_array(Buffer* array, Leaves leaves) {
  if (array->length < 2 || leaves.empty()) return array;
  if (array->shape->element()->is_scalar()) return sorted_numbers(array);
  if (Packing fields; array->shape->element()->is_plain && find_packing(*array, leaves, fields)) {
    return sorted_by_packing(array, {fields.data(), fields.size()});
  }
  boost::container::small_vector<Word, 64> indices(size_of(*array), boost::container::default_init);
  const std::span order(indices.data(), indices.size());
  find_sorting_order(*array, leaves, order);
  return permuted(array, order);
}

Service sort_service(const Shape& signature) {
  return {.run =
              [leaves = local::leaves_of(*signature.parts[0]->element())](Context&, const Word* in,
                                                                          Word* out) {
                *out = local::to_word(sorted_array(as_object<Buffer>(*in), leaves));
              },
          .taken = 1};
}

Service argsort_service(const Shape& signature) {
  return {.run = [leaves = local::leaves_of(*signature.parts[0]->element()),
                  result = signature.result()](Context&, const Word* in, Word* out) {
    const Buffer& array = *as_object<Buffer>(*in);
    Buffer* order = local::new_buffer(result, array.length);
    find_sorting_order(array, leaves, {words_in(*order), size_of(*order)});
    *out = local::to_word(order);
  }};
}

Service permuted_service(const Shape& /*signature*/) {
  return {.run =
              [](Context&, const Word* in, Word* out) {
                const Buffer& order = *as_object<Buffer>(in[1]);
                *out = local::to_word(
                    permuted(as_object<Buffer>(in[0]), {words_in(order), size_of(order)}));
              },
          .taken = 1};
}

}  // namespace

std::span<const FrequentBuiltin> sort_builtins() {
  static constexpr auto kBuiltins = std::to_array<FrequentBuiltin>({
      {"sort", sort_service},
      {"argsort", argsort_service},
      {"_permuted", permuted_service},
  });
  return kBuiltins;
}

}  // namespace lqc::library
