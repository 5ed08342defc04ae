#include "api/host_array.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <complex>
#include <cstring>
#include <lqc/detail/values.hpp>

#include "api/host_values.hpp"

namespace lqc::api {
namespace {

lqc_kind kind_of_number(NumberKind number) {
  return with_number_type(number, []<class T>(T) { return detail::number_kind<T>(); });
}

/// Calls `action` with a value of the type that C has for such elements.
template <class Action>
auto with_element_type(lqc_kind element, const Action& action) {
  if (element == LQC_BOOL) return action(std::uint8_t());
  if (element == LQC_COMPLEX) return action(std::complex<double>());
  for (const NumberTraits& number : kNumbers) {
    if (element != LQC_NONE && element == kind_of_number(number.kind)) {
      return with_number_type(number.kind, action);
    }
  }
  throw MisfitError("the kind of the elements is not a number");
}

lqc_kind checked_kind(std::int32_t element) {
  return element > 0 && element <= LQC_COMPLEX ? static_cast<lqc_kind>(element) : LQC_NONE;
}

}  // namespace

lqc_kind element_kind(const local::Shape& element) {
  if (element.is_complex()) return LQC_COMPLEX;
  if (element.is(local::ShapeKind::Bool)) return LQC_BOOL;
  return element.is_number() ? kind_of_number(element.number().kind) : LQC_NONE;
}

HostArray::HostArray(const lqc_value& value)
    : element_(checked_kind(value.element)),
      element_bytes_(with_element_type(element_, [](auto one) { return sizeof one; })),
      first_(static_cast<const std::byte*>(value.kind == LQC_NUMBERS ? value.as.numbers
                                                                     : value.as.array.data)),
      size_(value.size) {
  if (value.kind != LQC_NUMBERS) measure(value);
  if (size_ > 0 && first_ == nullptr) throw MisfitError("it has a null pointer");
}

void HostArray::measure(const lqc_value& value) {
  if (value.size > 0 && value.as.array.axes == nullptr) throw MisfitError("it has a null pointer");
  extents_ = {value.as.array.axes, value.size};
  if (value.kind == LQC_STRIDED) strides_ = {value.as.array.axes + value.size, value.size};
  auto bytes = static_cast<std::int64_t>(element_bytes_);
  for (std::size_t axis = extents_.size(); axis-- > 0;) {
    const std::int64_t extent = extents_[axis];
    if (extent < 0) throw MisfitError(fmt::format("axis {} has the extent {}", axis, extent));
    if (!strides_.empty() && extent > 1 && strides_[axis] != bytes) is_dense_ = false;
    if (extent > 0 && __builtin_mul_overflow(bytes, extent, &bytes)) {
      throw MisfitError("it has more elements than any memory holds");
    }
  }
  const bool is_empty = std::ranges::find(extents_, 0) != extents_.end();
  size_ = is_empty ? 0 : static_cast<std::size_t>(bytes) / element_bytes_;
}

const std::byte* HostArray::address_of(std::size_t index) const {
  if (is_dense_) return first_ + index * element_bytes_;
  auto rest = static_cast<std::int64_t>(index);
  std::int64_t offset = 0;
  for (std::size_t axis = extents_.size(); axis-- > 0; rest /= extents_[axis]) {
    offset += rest % extents_[axis] * strides_[axis];
  }
  return first_ + offset;
}

void HostArray::copy_to(std::byte* to) const {
  if (size_ == 0) return;
  if (is_dense_) {
    std::memcpy(to, first_, size_ * element_bytes_);
    return;
  }
  const std::int64_t length = extents_.back();
  const std::int64_t stride = strides_.back();
  with_element_type(element_, [&](auto one) {
    for (std::size_t start = 0; start < size_; start += static_cast<std::size_t>(length)) {
      const std::byte* row = address_of(start);
      for (std::int64_t i = 0; i < length; ++i, to += sizeof one) {
        std::memcpy(to, row + i * stride, sizeof one);
      }
    }
  });
}

lqc_value HostArray::at(std::size_t index) const {
  const lqc_value value = with_element_type(element_, [&](auto one) {
    std::memcpy(static_cast<void*>(&one), address_of(index), sizeof one);
    return detail::Viewer().view(one);
  });
  return element_ == LQC_BOOL ? lqc_bool(static_cast<int>(value.as.integer)) : value;
}

}  // namespace lqc::api
