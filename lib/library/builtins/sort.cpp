#include <algorithm>
#include <array>
#include <bit>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <cmath>
#include <cstring>

#include "library/builtins/builtins.hpp"
#include "library/builtins/sorting_order.hpp"

namespace lqc::library {
namespace {

/// Equal integers cannot be told apart, so an unstable sort will do.
template <class T>
void sort_integers(Value& array) {
  const std::span<T> xs = array.mutable_elements<T>();
  boost::sort::pdqsort_branchless(xs.data(), xs.data() + xs.size());
}

/// Of equal floats only NaNs and zeros can be told apart, so they are put back in their old order.
template <class T>
void sort_reals(Value& array) {
  const std::span<T> xs = array.mutable_elements<T>();
  std::vector<T> nans;
  std::vector<bool> zero_signs;
  T* end = xs.data();
  for (const T x : xs) {
    if (x == 0) zero_signs.push_back(std::signbit(x));
    if (std::isnan(x)) {
      nans.push_back(x);
    } else {
      *end++ = x;
    }
  }
  boost::sort::pdqsort_branchless(xs.data(), end);
  T* zero = std::lower_bound(xs.data(), end, T{0});
  for (const bool is_negative : zero_signs) *zero++ = is_negative ? -T{0} : T{0};
  std::ranges::copy(nans, end);
}

Value sorting_order(const Call& call) {
  Value order = Value::uninitialized(call.result, call.arguments[0].size());
  find_sorting_order(call.arguments[0], order.mutable_elements<std::int64_t>());
  return order;
}

Value sorted_by_structure(const Value& array) {
  std::vector<std::int64_t> order(array.size());
  find_sorting_order(array, order);
  return elements_at(array, order);
}

Value sorted_array(const Call& call) {
  // If the caller is done with its array, numbers are sorted in place.
  Value array = std::move(call.arguments[0]);
  const local::Shape& element = *array.shape()->element();
  if (!element.is_scalar()) return sorted_by_structure(array);
  with_number_type(storage_of(element.kind).kind, [&]<class T>(T) {
    if constexpr (std::is_integral_v<T>) {
      sort_integers<T>(array);
    } else {
      sort_reals<T>(array);
    }
  });
  return array;
}

}  // namespace

Value elements_at(const Value& array, std::span<const std::int64_t> positions) {
  const local::Shape& element = *array.shape()->element();
  Value result = Value::uninitialized(array.shape(), positions.size());
  const std::byte* from = array.buffer()->data;
  std::byte* to = result.buffer()->data;
  const auto copy = [&](std::size_t stride) {
    for (const std::int64_t at : positions) {
      std::memcpy(to, from + at * stride, stride);
      to += stride;
    }
  };
  // With a constant length, `memcpy` is no call.
  element.stride == sizeof(local::Word) ? copy(sizeof(local::Word)) : copy(element.stride);
  retain_elements(*result.buffer(), 0, std::ssize(positions));
  return result;
}

std::span<const Builtin> sort_builtins() {
  static constexpr auto kBuiltins = std::to_array<Builtin>({
      {"sort", sorted_array},
      {"argsort", sorting_order},
  });
  return kBuiltins;
}

}  // namespace lqc::library
