#include "library/builtins/numeric_arrays.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "library/formats/error.hpp"

namespace lqc::library {
namespace {

/// The checker refuses other types, except in a generic function.
NpyType npy_type_of(const local::Shape& element) {
  if (element.is_number()) return {family_of(element.number()), element.stride};
  if (element.is(local::ShapeKind::Bool)) return {'b', 1};
  if (element.is_complex()) return {'c', element.stride};
  throw Error(fmt::format("a file's array holds numbers or bools, not `{}`", to_string(element)));
}

}  // namespace

// The fields of an `ArrayN` are its elements and its shape, which is an int or a tuple of them.

FlatArray flat_array_of(const Value& array) {
  const std::size_t axes = array.shape()->axes();
  if (axes == 0) return {array, {static_cast<std::int64_t>(array.size())}};
  const Value shape = array.field(1);
  return {array.field(0), {shape.words(), shape.words() + axes}};
}

Value array_from(const local::Shape* shape, FlatArray flat) {
  if (shape->axes() == 0) return std::move(flat.elements);
  const std::vector<local::Word> extents(flat.extents.begin(), flat.extents.end());
  std::array fields{std::move(flat.elements),
                    Value::adopt(shape->fields()[1].shape, extents.data())};
  return Value::aggregate(shape, fields);
}

const local::Shape* shape_of_elements(const local::Shape* array) {
  return array->axes() == 0 ? array : array->fields()[0].shape;
}

NpyType type_of_elements(const local::Shape* array) {
  if (array->axes() == 0 && !array->is(local::ShapeKind::Array)) {
    throw Error(fmt::format("only an array of numbers or bools can be loaded or saved, not `{}`",
                            to_string(*array)));
  }
  return npy_type_of(*shape_of_elements(array)->element());
}

local::Grid grid_for(const local::Shape& array, const Value& grid) {
  const std::string wanted = fmt::format("Grid{}", std::max<std::size_t>(array.axes(), 1));
  if (!is_library_type(*grid.shape(), wanted)) {
    throw Error(fmt::format("blocks of `{}` need a `{}`", to_string(array), wanted));
  }
  return local::Grid::of(grid);
}

Box box_of(const local::Window& block, std::size_t axes) {
  Box box;
  for (std::size_t axis = 0; axis < axes; ++axis) {
    const auto start = static_cast<std::uint64_t>(block.start[axis]);
    box.push_back({start, start + static_cast<std::uint64_t>(block.extents[axis])});
  }
  return box;
}

}  // namespace lqc::library
