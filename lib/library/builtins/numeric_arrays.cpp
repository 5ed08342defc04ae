#include "library/builtins/numeric_arrays.hpp"

#include <array>

namespace lqc::library {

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

}  // namespace lqc::library
