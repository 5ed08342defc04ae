#pragma once

// `Array1` to `Array4` and `[T]`, as the builtins that read and write them see them.

#include <cstdint>
#include <span>
#include <vector>

#include "library/builtins/builtins.hpp"
#include "library/formats/arrays/npy.hpp"
#include "local/values/grid.hpp"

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

/// How a file stores the elements of an array of this shape. Throws Error if none can.
NpyType type_of_elements(const local::Shape* array);

/// Throws Error unless it is a grid with the axes of `array`, as can happen in generic code.
local::Grid grid_for(const local::Shape& array, const Value& grid);
/// The first `axes` ranges of a block.
Box box_of(const local::Window& block, std::size_t axes);

}  // namespace lqc::library
