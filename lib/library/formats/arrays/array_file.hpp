#pragma once

// Arrays in .npy, .npz and HDF5 files. The extension of the path picks the format. Every
// failure is an Error.

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "library/formats/arrays/npy.hpp"
#include "os/files.hpp"

namespace lqc::library {

/// An array in a file, whose elements have not been read yet.
class StoredArray {
 public:
  virtual ~StoredArray() = default;

  /// For messages, such as `"u" in state.h5`.
  virtual const std::string& title() const = 0;
  /// Its type and shape.
  virtual const NpyHeader& header() const = 0;
  /// As read_npy_box does.
  virtual void read(const Box& box, NpyType target, char* out) const = 0;
};

/// The type and the shape of an array to be saved. Its elements are row-major, and in this
/// machine's byte order.
struct ArrayForm {
  NpyType type;
  std::vector<std::int64_t> shape;

  std::uint64_t data_size() const;
};

/// An array in the .npy format.
std::unique_ptr<StoredArray> stored_in(std::unique_ptr<os::ByteSource> source);
std::string title_of_array(std::string_view path, std::string_view name);

/// A .npy file takes no `name`, and the others need one.
std::unique_ptr<StoredArray> open_array(std::string_view path,
                                        std::optional<std::string_view> name);
/// The file's other names are kept. It is replaced whole or not at all.
void save_array(std::string_view path, std::optional<std::string_view> name, const ArrayForm& form,
                std::string_view bytes);

/// `save_array` in two steps. Between them, any processes write the elements into the draft.
class ArrayDraft {
 public:
  ArrayDraft(std::string_view path, std::optional<std::string_view> name, ArrayForm form);

  const std::string& file() const { return pending_->name(); }
  /// Of the first element.
  std::uint64_t offset() const { return offset_; }
  void commit();

 private:
  std::string path_;
  std::string name_;
  ArrayForm form_;
  std::uint64_t offset_ = 0;
  bool is_npy_ = false;  ///< The draft is, whatever the file is to be.
  std::unique_ptr<os::PendingFile> pending_;
};

}  // namespace lqc::library
