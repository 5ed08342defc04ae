#include <algorithm>
#include <array>
#include <bit>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <cmath>
#include <numeric>

#include "library/builtins/builtins.hpp"

namespace lqc::library {
namespace {

using local::ShapeKind;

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

/// An unsigned integer that sorts as the number does.
std::uint64_t ordinal_of(const Value& number) {
  constexpr std::uint64_t kSign = std::uint64_t{1} << 63U;
  if (number.shape()->exceeds_int()) return number.word();
  if (!number.shape()->is_real()) return number.word() ^ kSign;
  if (std::isnan(number.as_float())) return ~std::uint64_t{0};
  const auto bits = std::bit_cast<std::uint64_t>(number.as_float() + 0.0);  // -0.0 + 0.0 is 0.0.
  return (bits & kSign) != 0 ? ~bits : bits | kSign;
}

/// Whether values of this shape are compared field by field.
bool has_leading_field(const local::Shape& shape) {
  return (shape.is(ShapeKind::Tuple) || shape.is(ShapeKind::Struct)) && !shape.fields().empty() &&
         shape.owner->collection(shape) == nullptr;
}

/// The part of a value that a comparison looks at first.
Value leading_part(Value value) {
  while (has_leading_field(*value.shape())) value = value.field(0);
  return value;
}

/// Sorts ascending indices by the whole of their elements.
void order_by_structure(const Value& array, std::span<std::int64_t> order) {
  std::vector<std::pair<Value, std::int64_t>> elements;
  elements.reserve(order.size());
  for (const std::int64_t i : order) elements.emplace_back(array.at(i), i);
  std::stable_sort(elements.begin(), elements.end(),
                   [](const auto& a, const auto& b) { return total_order(a.first, b.first) < 0; });
  for (std::size_t i = 0; i < order.size(); ++i) order[i] = elements[i].second;
}

/// Comparing whole values is slow, so that is left to those whose leading parts are equal. The
/// index breaks the last ties, which makes the sort stable.
template <class Key>
void order_by_leading_part(const Value& array, Key key_of, std::span<std::int64_t> order) {
  std::vector<std::pair<decltype(key_of(array)), std::int64_t>> keyed;
  keyed.reserve(order.size());
  for (const std::int64_t i : order) keyed.emplace_back(key_of(leading_part(array.at(i))), i);
  boost::sort::pdqsort(keyed.begin(), keyed.end());
  for (std::size_t i = 0; i < order.size(); ++i) order[i] = keyed[i].second;
  if (!has_leading_field(*array.shape()->element())) return;
  for (std::size_t begin = 0, end = 0; begin < order.size(); begin = end) {
    while (end < order.size() && keyed[end].first == keyed[begin].first) ++end;
    if (end - begin > 1) order_by_structure(array, order.subspan(begin, end - begin));
  }
}

void find_sorting_order(const Value& array, std::span<std::int64_t> order) {
  if (order.empty()) return;
  std::iota(order.begin(), order.end(), 0);
  const local::Shape& leading = *leading_part(array.at(0)).shape();
  if (leading.is_scalar()) {
    order_by_leading_part(array, ordinal_of, order);
  } else if (leading.is(ShapeKind::String)) {
    order_by_leading_part(array, [](const Value& text) { return text.as_string(); }, order);
  } else {
    order_by_structure(array, order);
  }
}

Value sorting_order(const Call& call) {
  Value order = Value::uninitialized(call.result, call.arguments[0].size());
  find_sorting_order(call.arguments[0], order.mutable_elements<std::int64_t>());
  return order;
}

Value sorted_by_structure(const Value& array) {
  std::vector<std::int64_t> order(array.size());
  find_sorting_order(array, order);
  Value sorted = Value::array(array.shape(), order.size());
  for (const std::int64_t i : order) sorted.push(array.at(i));
  return sorted;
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

std::span<const Builtin> sort_builtins() {
  static constexpr auto kBuiltins = std::to_array<Builtin>({
      {"sort", sorted_array},
      {"argsort", sorting_order},
  });
  return kBuiltins;
}

}  // namespace lqc::library
