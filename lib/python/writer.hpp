#pragma once

#include <forward_list>
#include <utility>
#include <vector>

#include "python/support.hpp"

namespace lqc::python {

class Program;

/// Makes views of Python's values, and keeps alive all that they point to.
class Writer {
 public:
  explicit Writer(Program& program) : program_(program) {}

  /// Throws a Misfit. Python's own exceptions become those too, but for such as KeyboardInterrupt.
  lqc_value write(const lqc_type& type, py::handle value);

  /// The NumPy array whose elements start at `data`. Null if none was written.
  py::handle lender_of(const void* data);

 private:
  lqc_value write_any(const lqc_type& type, py::handle value);
  lqc_value write_part(const char* noun, std::size_t index, const lqc_member& member,
                       py::handle value);
  lqc_value write_string(const lqc_type& type, py::handle value);
  lqc_value write_object(const lqc_type& type, py::handle value);
  lqc_value write_array(const lqc_type& type, py::handle value);
  lqc_value lend(lqc_kind element, py::object array);
  lqc_value write_map(const lqc_type& type, py::handle value);
  lqc_value write_struct(const lqc_type& type, py::handle value);
  lqc_value write_option(const lqc_type& type, py::handle value);
  lqc_value write_enum(const lqc_type& type, py::handle value);
  /// `fields` is a tuple with one for each member.
  const lqc_value* write_fields(const lqc_type& type, py::handle fields);

  Program& program_;
  std::vector<py::object> texts_;
  std::vector<std::pair<const void*, py::object>> arrays_;
  bool are_arrays_sorted_ = true;
  std::forward_list<std::vector<lqc_value>> lists_;
  std::forward_list<std::vector<std::int64_t>> axes_;
};

}  // namespace lqc::python
