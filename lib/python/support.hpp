#pragma once

// What the extension uses of the package's Python files, and of the interpreter.

#include <lqc/lqc.h>
#include <pybind11/pybind11.h>

#include <array>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace lqc::python {

namespace py = pybind11;

/// These are never released, since C++'s static destructors run after the interpreter has gone.
struct Support {
  /// Looks them all up.
  static void load();

  py::handle error, describe_exception, report_interrupt, interrupts_by_default;
  py::handle pickled, protocol, unpickled, key_of;
  py::handle ref, describe, describe_misfit, plain_number, as_numbers, items_of, entries_of;
  py::handle struct_class, fields_of, variant_of;
  py::handle ndarray, system, stdout_name, flush_name, dtype_name;
  std::array<py::handle, LQC_COMPLEX + 1> dtypes;  ///< By the lqc_kind of an element.
};

inline Support support;

/// A Python value does not fit its type. The message reads "expected `int`, found None".
class Misfit : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Takes over what a function of Python's C API gave, or throws its exception.
inline py::object checked(PyObject* result) {
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

/// It is good while `bytes` lives.
std::string_view text_in(py::handle bytes);

[[noreturn]] void raise_error(const char* code, const std::string& message);
[[noreturn]] void raise_usage(std::string_view mistake);
/// Raises the library's last error, unless `status` is LQC_OK.
void check(int status);

/// What Python has buffered would be overtaken by the program's lines, or lost in an abort.
void flush_stdout();

inline std::span<const lqc_member> members_of(const lqc_type& type) {
  return {type.members, type.size};
}

/// Of an LQC_OPTION.
inline const lqc_type& payload_of(const lqc_type& option) {
  return *option.members[1].type->members[0].type;
}

}  // namespace lqc::python
