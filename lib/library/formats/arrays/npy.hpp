#pragma once

// NumPy's .npy format, versions 1.0 to 3.0. Every failure is an Error.

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "os/byte_source.hpp"

namespace lqc::library {

/// A NumPy number type, as in `<f8`.
struct NpyType {
  char kind = 'f';  ///< `b`, `i`, `u`, `f` or `c`.
  std::size_t size = 8;

  /// Such as "float64".
  std::string name() const;
  /// The type of each half of a complex number, and else this one.
  NpyType part() const { return kind == 'c' ? NpyType{'f', size / 2} : *this; }
  friend bool operator==(NpyType, NpyType) = default;
};

/// A range of indices for each axis.
using Box = std::vector<os::Block>;

std::uint64_t elements_in(std::span<const os::Block> box);

struct NpyHeader {
  NpyType type;
  bool swapped = false;  ///< Its byte order is not this machine's.
  bool fortran_order = false;
  std::vector<std::uint64_t> shape;
  std::uint64_t data_offset = 0;

  /// The length of the first axis. A scalar has one row.
  std::uint64_t rows() const { return shape.empty() ? 1 : shape[0]; }
  /// Elements for each index of the first axis.
  std::uint64_t row_size() const;
  /// All its elements. A scalar counts as one axis of length 1.
  Box whole() const;
  /// The bytes of all elements. Throws Error, which starts with `name`, if no file could be so
  /// long.
  std::uint64_t data_size(std::string_view name) const;
};

/// Also checks that the file is long enough for the shape.
NpyHeader read_npy_header(const os::ByteSource& source);

/// Reads a `box` of the array in row-major order into `out`, as elements of `target`: one of the
/// language's number types, bool or complex. An element that `target` cannot hold exactly is an
/// error. It only moves forwards in `source`.
void read_npy_box(const os::ByteSource& source, const NpyHeader& header, const Box& box,
                  NpyType target, char* out);

/// What comes before row-major elements in this machine's byte order.
std::string make_npy_header(NpyType type, std::span<const std::int64_t> shape);

}  // namespace lqc::library
