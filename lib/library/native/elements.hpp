#pragma once

// The memory of a `[T]` or of an `Array1` to `Array4`, as C code sees it.

#include <array>
#include <cstddef>
#include <span>

#include "local/values/value.hpp"

namespace lqc::library {

/// Whether C can hold it, alone and as an element of an array.
inline bool is_c_element(const local::Shape& shape) {
  return shape.is_scalar() || shape.is_complex();
}

inline std::span<const std::byte> elements_in(const local::Value& array) {
  return array.shape()->axes() > 0 ? array.field(0).bytes() : array.bytes();
}

/// First copies the elements if another value shares them.
inline std::span<std::byte> writable_elements_in(local::Value& array) {
  const local::Shape* shape = array.shape();
  if (shape->axes() == 0) return array.mutable_bytes();
  std::array fields{array.field(0), array.field(1)};
  // Its own reference must not count as sharing.
  array = {};
  const std::span<std::byte> bytes = fields[0].mutable_bytes();
  array = local::Value::aggregate(shape, fields);
  return bytes;
}

}  // namespace lqc::library
