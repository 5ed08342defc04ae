#pragma once

// `Array1` to `Array4` and `[T]`, as the builtins that read and write them see them.

#include <cstdint>
#include <span>
#include <vector>

#include "library/builtins/builtins.hpp"

namespace lqc::library {

/// Row-major elements, as a `[T]`, and as many extents as there are axes.
struct FlatArray {
  Value elements;
  std::vector<std::int64_t> extents;
};

/// A `[T]` has one axis.
FlatArray flat_array_of(const Value& array);
/// The product of the extents must be the number of elements.
Value array_from(const local::Shape* shape, FlatArray flat);

/// The `[T]` that holds the elements of an array of this shape.
const local::Shape* shape_of_elements(const local::Shape* array);

}  // namespace lqc::library
