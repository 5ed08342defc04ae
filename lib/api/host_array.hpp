#pragma once

#include <lqc/lqc.h>

#include <cstddef>
#include <cstdint>
#include <span>

#include "local/values/shape.hpp"

namespace lqc::api {

/// The kind of the elements that are laid out as `element` is. LQC_NONE if there is none.
lqc_kind element_kind(const local::Shape& element);

/// The elements that a host's LQC_NUMBERS, LQC_ARRAY or LQC_STRIDED points to, in row-major order.
class HostArray {
 public:
  /// It keeps `value`'s pointers. Throws MisfitError if they describe no array.
  explicit HostArray(const lqc_value& value);

  std::size_t size() const { return size_; }
  /// Null unless the elements follow each other, so that they can be lent.
  const void* dense_data() const { return is_dense_ ? first_ : nullptr; }
  /// `to` has room for all of them.
  void copy_to(std::byte* to) const;
  lqc_value at(std::size_t index) const;

 private:
  void measure(const lqc_value& value);
  const std::byte* address_of(std::size_t index) const;

  lqc_kind element_;
  std::size_t element_bytes_;
  const std::byte* first_;
  std::size_t size_ = 0;
  bool is_dense_ = true;
  std::span<const std::int64_t> extents_;
  std::span<const std::int64_t> strides_;
};

}  // namespace lqc::api
