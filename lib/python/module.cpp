// The extension `lqc._native`. lqc/_native.pyi describes it, and users see only lqc/__init__.py.

#include <array>

#include "python/reader.hpp"
#include "python/runtime.hpp"

namespace lqc::python {
namespace {

/// As mpi4py's `Get_library_version`, but of the MPI that lqc was linked with.
py::bytes mpi_library() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  return {text.data()};
}

void fill_module(py::module_& module) {
  Support::load();
  module.def("version", lqc_version).def("mpi_library", mpi_library);
  py::class_<Memory>(module, "Memory", py::buffer_protocol()).def_buffer(&Memory::buffer);
  py::class_<Program>(module, "Program")
      .def("call", &Program::call)
      .def("open_journal", &Program::open_journal)
      .def("close", &Program::close);
  py::class_<Runtime>(module, "Runtime")
      .def(py::init<MPI_Fint, int, const py::list&>())
      .def("define", &Runtime::define)
      .def("on_failure", &Runtime::on_failure)
      .def("load", &Runtime::load)
      .def("compile", &Runtime::compile)
      .def("close", &Runtime::close);
}

}  // namespace
}  // namespace lqc::python

PYBIND11_MODULE(_native, module) {
  lqc::python::fill_module(module);
}
