#include "local/values/nans.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "local/values/walk.hpp"

namespace lqc::local {
namespace {

template <class Real>
bool is_odd_nan(Real x) {
  return std::isnan(x) && word_of(x) != word_of(std::numeric_limits<Real>::quiet_NaN());
}

/// A block whose sum is a number has no NaN, and to add is quicker than to test each element.
template <class Real>
bool has_odd_element(const Buffer& array) {
  constexpr std::int64_t kBlock = 64;
  const auto* first = reinterpret_cast<const Real*>(array.data);
  const Real* const end = first + array.length;
  for (; end - first >= kBlock; first += kBlock) {
    std::array<Real, 4> sums{};
    for (std::int64_t i = 0; i < kBlock; i += std::ssize(sums)) {
      for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += (first + i)[lane];
    }
    const bool may_have_nan = std::isnan(sums[0] + sums[1] + sums[2] + sums[3]);
    if (may_have_nan && std::any_of(first, first + kBlock, is_odd_nan<Real>)) return true;
  }
  return std::any_of(first, end, is_odd_nan<Real>);
}

bool has_odd_nan(const View& view) {
  const Shape& shape = *view.shape;
  if (shape.is(ShapeKind::F32)) return is_odd_nan(f32_of(view.word));
  if (shape.is_real()) return is_odd_nan(float_of(view.word));
  if (shape.is(ShapeKind::Array)) {
    const Shape& element = *shape.element();
    if (element.is(ShapeKind::F32)) return has_odd_element<float>(view.buffer());
    if (element.is_scalar()) return element.is_real() && has_odd_element<double>(view.buffer());
  } else if (shape.kind < ShapeKind::Tuple || shape.kind > ShapeKind::Enum) {
    return false;
  }
  const Parts parts(view);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (has_odd_nan(parts[i])) return true;
  }
  return false;
}

}  // namespace

void make_nans_plain(Value& value) {
  if (value.empty() || !has_odd_nan(View::of(value))) return;
  const Shape* shape = value.shape();
  if (shape->is_real()) {
    value = Value::from_real(shape, std::numeric_limits<double>::quiet_NaN());
  } else if (shape->is(ShapeKind::Array)) {
    for (std::size_t i = 0; i < value.size(); ++i) {
      Value element = value.at(i);
      make_nans_plain(element);
      value.set(i, std::move(element));
    }
  } else {
    std::vector<Value> fields(shape->fields(value.variant()).size());
    for (std::size_t i = 0; i < fields.size(); ++i) make_nans_plain(fields[i] = value.field(i));
    value = Value::construct(shape, value.variant(), fields);
  }
}

}  // namespace lqc::local
