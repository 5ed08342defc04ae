#pragma once

// Whole arrays in .npy, .npz and HDF5 files. The extension of the path picks the format. Every
// failure is an Error.

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "library/formats/arrays/npy.hpp"

namespace lqc::library {

/// An array in a file, whose elements have not been read yet.
class StoredArray {
 public:
  virtual ~StoredArray() = default;

  /// For messages, such as `"u" in state.h5`.
  virtual const std::string& title() const = 0;
  /// Its type and shape.
  virtual const NpyHeader& header() const = 0;
  /// As read_npy_rows does, for all rows.
  virtual void read(NpyType target, char* out) const = 0;
};

/// Row-major elements in this machine's byte order.
struct ArrayView {
  NpyType type;
  std::span<const std::int64_t> shape;
  std::string_view bytes;
};

/// An array in the .npy format.
std::unique_ptr<StoredArray> stored_in(std::unique_ptr<os::ByteSource> source);
std::string title_of_array(std::string_view path, std::string_view name);

/// A .npy file takes no `name`, and the others need one.
std::unique_ptr<StoredArray> open_array(std::string_view path,
                                        std::optional<std::string_view> name);
/// The file's other names are kept. It is replaced whole or not at all.
void save_array(std::string_view path, std::optional<std::string_view> name,
                const ArrayView& array);

}  // namespace lqc::library
