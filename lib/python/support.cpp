#include "python/support.hpp"

namespace lqc::python {
namespace {

py::handle look_up(const char* module, const char* name) {
  return py::object(py::module_::import(module).attr(name)).release();
}

py::handle interned(const char* text) {
  return checked(PyUnicode_InternFromString(text)).release();
}

/// A message may quote a path or a source line, which need not be UTF-8.
py::object readable(const std::string& text) {
  return checked(
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

}  // namespace

void Support::load() {
  support = {.error = look_up("lqc._failures", "Error"),
             .describe_exception = look_up("lqc._failures", "describe_exception"),
             .report_interrupt = look_up("lqc._failures", "report_interrupt"),
             .interrupts_by_default = look_up("lqc._failures", "interrupts_by_default"),
             .pickled = look_up("pickle", "dumps"),
             .protocol = look_up("lqc._objects", "PROTOCOL"),
             .unpickled = look_up("pickle", "loads"),
             .key_of = look_up("lqc._objects", "key_of"),
             .ref = look_up("lqc._values", "Ref"),
             .describe = look_up("lqc._values", "describe"),
             .describe_misfit = look_up("lqc._values", "describe_misfit"),
             .plain_number = look_up("lqc._values", "plain_number"),
             .as_numbers = look_up("lqc._values", "as_numbers"),
             .items_of = look_up("lqc._values", "items_of"),
             .entries_of = look_up("lqc._values", "entries_of"),
             .struct_class = look_up("lqc._values", "struct_class"),
             .fields_of = look_up("lqc._values", "fields_of"),
             .variant_of = look_up("lqc._values", "variant_of"),
             .ndarray = look_up("numpy", "ndarray"),
             .system = look_up("sys", "__dict__"),
             .stdout_name = interned("stdout"),
             .flush_name = interned("flush"),
             .dtype_name = interned("dtype")};
  const py::object dtype = py::module_::import("numpy").attr("dtype");
  const std::initializer_list<std::pair<lqc_kind, const char*>> names = {
      {LQC_BOOL, "bool"},   {LQC_INT, "int64"},     {LQC_I32, "int32"},
      {LQC_U8, "uint8"},    {LQC_U32, "uint32"},    {LQC_U64, "uint64"},
      {LQC_F32, "float32"}, {LQC_FLOAT, "float64"}, {LQC_COMPLEX, "complex128"}};
  for (const auto& [kind, name] : names) support.dtypes[kind] = dtype(name).release();
}

std::string_view text_in(py::handle bytes) {
  char* data = nullptr;
  Py_ssize_t size = 0;
  if (PyBytes_AsStringAndSize(bytes.ptr(), &data, &size) != 0) throw py::error_already_set();
  return {data, static_cast<std::size_t>(size)};
}

void raise_error(const char* code, const std::string& message) {
  PyErr_SetObject(support.error.ptr(), support.error(code, readable(message)).ptr());
  throw py::error_already_set();
}

void raise_usage(std::string_view mistake) {
  raise_error("usage", "lqc: error[usage]: " + std::string(mistake));
}

void check(int status) {
  if (status != LQC_OK) raise_error(lqc_error_code(), lqc_error_message());
}

void flush_stdout() {
  PyObject* found = PyDict_GetItem(support.system.ptr(), support.stdout_name.ptr());
  if (found == nullptr || found == Py_None) return;
  const auto stream = py::reinterpret_borrow<py::object>(found);
  PyObject* result = PyObject_CallMethodNoArgs(stream.ptr(), support.flush_name.ptr());
  Py_XDECREF(result);
  if (result != nullptr) return;
  // A stream that is closed or broken is the script's own business. A KeyboardInterrupt is not.
  if (PyErr_ExceptionMatches(PyExc_Exception) == 0) throw py::error_already_set();
  PyErr_Clear();
}

}  // namespace lqc::python
