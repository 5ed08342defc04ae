#pragma once

#include <cstdint>
#include <memory>

#include "python/host.hpp"

namespace lqc::python {

/// What becomes of the arrays in a value.
enum class Access : std::uint8_t {
  Shared,   ///< They are read-only views.
  Own,      ///< They can be written, so they are copied if the program could still read them.
  InPlace,  ///< The value is one array, and writes go to the program's.
  Key,      ///< They are tuples, which a dict can hash.
};

py::object read(Program& program, const lqc_type& type, const lqc_value& value, Access access);

/// The `base` of a NumPy array whose elements are a program's. It keeps them alive.
class Memory {
 public:
  Memory(const void* data, std::size_t bytes) : data_(data), bytes_(bytes) {}
  Memory(const Memory&) = delete;
  Memory& operator=(const Memory&) = delete;
  ~Memory();

  void keep(Program& program, const lqc_value& array);
  py::buffer_info buffer() const;

  bool is_writable = false;

 private:
  const void* data_;
  std::size_t bytes_;
  py::object lender_;  ///< If Python has lent the elements to the program.
  std::shared_ptr<Host> host_;
  lqc_kept* kept_ = nullptr;
};

}  // namespace lqc::python
