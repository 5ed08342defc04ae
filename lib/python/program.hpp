#pragma once

#include <memory>
#include <string>
#include <unordered_map>

#include "python/host.hpp"

namespace lqc::python {

class Writer;

/// What `lqc.Program` stands on. That holds the `functions`, a dict by name, and lends them to each
/// call. If they were held here, the garbage collector could not see a cycle through them.
class Program {
 public:
  /// It takes over `handle`. `classes` has what `define_type` was given.
  Program(std::shared_ptr<Host> host, lqc_program* handle, py::dict classes);
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program();

  py::object call(const py::dict& functions, py::handle name, const py::tuple& arguments);
  void open_journal(const py::dict& functions, const std::string& path, bool accept_edits);
  void close();

  lqc_program* handle() const { return handle_; }
  const std::shared_ptr<Host>& host() const { return host_; }
  /// The named tuple of a struct. For an `extern type`, the class that its objects must have, or
  /// None.
  py::handle class_of(const lqc_type& type);
  /// Of an `extern fn`, during a call.
  py::handle function_of(const lqc_type& type);
  /// The argument of the call in progress whose elements start at `data`, or null.
  py::handle lender_of(const void* data);

 private:
  void require_open() const;
  void run(const py::dict& functions, Writer* arguments, const std::function<int()>& function);

  std::shared_ptr<Host> host_;
  lqc_program* handle_;
  py::dict classes_;
  /// The class of a type, or the name of a function.
  std::unordered_map<const lqc_type*, py::object> known_;
  py::handle functions_;
  Writer* arguments_ = nullptr;
};

/// For C, where a null would cut a name short and so make it another.
std::string without_nulls(std::string text);

}  // namespace lqc::python
