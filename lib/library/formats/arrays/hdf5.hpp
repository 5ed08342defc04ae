#pragma once

// What the parts of the HDF5 module share. Only the serial interface of HDF5 is used, so any build
// of it will do, and `lqc` still loads no MPI.

#include <hdf5.h>

#include <mutex>
#include <string>
#include <utility>

#include "library/formats/arrays/archive.hpp"

namespace lqc::library::hdf5 {

/// Owns an identifier of any kind. It is negative if the call that made it failed.
class Handle {
 public:
  Handle() = default;
  explicit Handle(hid_t id) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(other.release()) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle();

  bool is_open() const { return id_ >= 0; }
  hid_t get() const { return id_; }
  hid_t release() { return std::exchange(id_, -1); }

 private:
  hid_t id_ = -1;
};

/// Held round all use of HDF5, which is seldom built for threads. It also keeps HDF5 from printing
/// its errors, and then gives a host that uses HDF5 its own handler back.
class Session {
 public:
  /// `failure` starts each message, as in "cannot read a.h5".
  explicit Session(std::string failure);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  /// Throws Error, with HDF5's reason, if `result` is negative.
  std::int64_t check(std::int64_t result) const;
  Handle own(hid_t id) const { return Handle(check(id)); }

 private:
  std::unique_lock<std::recursive_mutex> lock_;
  std::string failure_;
  H5E_auto2_t handler_ = nullptr;
  void* handler_data_ = nullptr;
};

/// Says more than HDF5 does about a file that is missing or of another kind.
Handle open_for_reading(const Session& session, const std::string& path);
/// It is not open if there is nothing of that name.
Handle find_object(const Handle& file, const std::string& name);

/// In this machine's byte order, and with bools and complex numbers as h5py stores them.
Handle type_of(const Session& session, NpyType type);

std::vector<std::string> dataset_names(const std::string& path);
std::unique_ptr<StoredArray> open_dataset(const std::string& path, const std::string& name);
/// As Archive::lay_out.
std::uint64_t lay_out_dataset(const std::string& path, const os::Draft& draft,
                              const std::string& name, const ArrayForm& form);

}  // namespace lqc::library::hdf5
