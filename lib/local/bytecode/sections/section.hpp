#pragma once

// A section is some elements of an array, left where they are: what `a[1..n, j]` or `transpose(a)`
// is until something needs it as a value. It exists only as registers. So a value is always dense,
// and nothing but lowering knows of strides.

#include <optional>
#include <vector>

#include "core/local_code.hpp"
#include "local/bytecode/bytecode.hpp"

namespace lqc::local {

/// The element at [i, j] is `data[offset + i * strides[0] + j * strides[1]]`.
struct Section {
  const Shape* shape = nullptr;  ///< The `[T]` or the `Array2<T>` that it stands for.
  Register data = 0;             ///< A `[T]`.
  Register offset = 0;
  Registers extents;
  Registers strides;
  Spacing spacing = Spacing::Dense;
  bool is_whole = false;               ///< It is all of `data`, in order.
  const core::Expr* source = nullptr;  ///< What gave the array that it is part of, if known.
};

/// An array in registers: the words of its value, or with a spacing those of a packed section.
struct HeldArray {
  const Shape* shape = nullptr;
  Registers words;
  std::optional<Spacing> spacing;
};

/// What a slice takes along one axis: the index `begin`, or a range whose parts may be left out.
struct Subscript {
  bool is_range = false;
  std::optional<Register> begin;
  std::optional<Register> end;
  std::optional<Register> step;
};
using Subscripts = std::vector<Subscript>;

/// An array expression whose operands have been evaluated, and whose elements have not.
struct Formula {
  struct Term {
    std::optional<std::size_t> leaf;                ///< An element of this one of `leaves`,
    Registers scalar;                               ///< or a value that is the same throughout,
    const core::expr::Elementwise* node = nullptr;  ///< or this function of `operands`.
    std::vector<Term> operands;
  };
  Term root;
  std::vector<Section> leaves;
  /// The leaf that stands for the target of `+=` or the like. It is filled in last.
  std::optional<std::size_t> target;

  static Formula of(Section only) { return {{.leaf = 0}, {std::move(only)}}; }
};

/// The shape of a packed section of such an array: its data, offset, extents and strides.
const Shape* packed_shape(const Shape& array);

}  // namespace lqc::local
