#pragma once

#include <memory>
#include <string>

#include "python/program.hpp"

namespace lqc::python {

/// What `lqc.Runtime` stands on. Options and params are lists of pairs of bytes: a name, and a
/// value as on the command line. A value that cannot be written so is None.
class Runtime {
 public:
  Runtime(MPI_Fint communicator, int rank, const py::list& options);

  /// `most` is negative if there is no limit.
  void define(const std::string& name, std::size_t fewest, int most);
  void on_failure(py::object handler);
  std::unique_ptr<Program> load(const std::string& path, const py::list& params, py::dict classes);
  std::unique_ptr<Program> compile(const std::string& text, const py::list& params,
                                   py::dict classes);
  void close();

 private:
  lqc_runtime* open_handle() const;

  std::shared_ptr<Host> host_;
  std::unique_ptr<lqc_runtime, void (*)(lqc_runtime*)> handle_{nullptr, lqc_runtime_free};
};

}  // namespace lqc::python
