#pragma once

#include <cstdint>
#include <string_view>

namespace lqc::check {

/// What a function of the library does when an argument turns out to be an ArrayN. One signature
/// cannot say that for all numbers of axes, and these forms must be fused with their arguments.
enum class ArrayForm : std::uint8_t {
  None,
  Elementwise,  ///< The scalar function, on each element.
  Flattened,    ///< The function of a `[T]`, on all elements in order.
  Map,
  Sum,
  Dot,
  Least,
  Greatest,
  Shape,
  Length,
  Transpose,
  Flatten,
  Reshape,  ///< It is also this for a `[T]`.
};

ArrayForm array_form(std::string_view function, std::size_t arity);

}  // namespace lqc::check
