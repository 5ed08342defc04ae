#include "python/program.hpp"

#include <forward_list>
#include <utility>
#include <vector>

#include "python/reader.hpp"
#include "python/writer.hpp"

namespace lqc::python {

Program::Program(std::shared_ptr<Host> host, lqc_program* handle, py::dict classes)
    : host_(std::move(host)), handle_(handle), classes_(std::move(classes)) {}

Program::~Program() {
  host_->free(handle_);
}

// No mistake is raised here. Each goes to the library, which raises it on every rank.
py::object Program::call(const py::dict& functions, py::handle name, const py::tuple& arguments) {
  const Host::Turn turn(*host_);
  require_open();
  const std::string chor = without_nulls(py::str(name));
  const lqc_type* type = nullptr;
  const bool can_write =
      lqc_chor_type(handle_, chor.c_str(), &type) == LQC_OK && type->size == arguments.size() + 1;

  Writer writer(*this);
  std::forward_list<std::string> misfits;
  std::vector<lqc_value> values(arguments.size(), lqc_none());
  for (std::size_t index = 0; can_write && index < values.size(); ++index) {
    try {
      values[index] = writer.write(*type->members[index].type, py::object(arguments[index]));
    } catch (const Misfit& misfit) {
      values[index] = lqc_error(misfits.emplace_front(misfit.what()).c_str());
    }
  }

  lqc_value result = lqc_none();
  const auto call = [&] {
    return lqc_call(handle_, chor.c_str(), values.data(), values.size(), nullptr, &result);
  };
  run(functions, &writer, std::cref(call));
  if (!can_write || (result.kind == LQC_TUPLE && result.size == 0 &&
                     type->members[values.size()].type->kind == LQC_TUPLE)) {
    return py::none();
  }
  return read(*this, *type->members[values.size()].type, result, Access::Own);
}

void Program::open_journal(const py::dict& functions, const std::string& path, bool accept_edits) {
  const Host::Turn turn(*host_);
  require_open();
  const std::string file = without_nulls(path);
  run(functions, nullptr,
      [&] { return lqc_open_journal(handle_, file.c_str(), accept_edits ? 1 : 0); });
}

void Program::close() {
  const Host::Turn turn(*host_);
  lqc_program_free(std::exchange(handle_, nullptr));
}

void Program::require_open() const {
  if (handle_ == nullptr) raise_usage("the program is closed");
}

// What it sets is read only by callbacks, so an error need not clear it.
void Program::run(const py::dict& functions, Writer* arguments,
                  const std::function<int()>& function) {
  functions_ = functions;
  arguments_ = arguments;
  host_->run(this, function);
  arguments_ = nullptr;
}

py::handle Program::class_of(const lqc_type& type) {
  py::object& found = known_[&type];
  if (found) return found;
  if (type.kind == LQC_OBJECT) return found = classes_.attr("get")(type.name);
  py::list fields;
  for (const lqc_member& field : members_of(type)) fields.append(field.name);
  return found = support.struct_class(type.name, py::tuple(fields));
}

py::handle Program::function_of(const lqc_type& type) {
  py::object& name = known_[&type];
  if (!name) name = checked(PyUnicode_InternFromString(type.name));
  PyObject* function = PyDict_GetItem(functions_.ptr(), name.ptr());
  if (function == nullptr) throw std::logic_error("the program has lost its Python function");
  return function;
}

py::handle Program::lender_of(const void* data) {
  return arguments_ == nullptr ? py::handle() : arguments_->lender_of(data);
}

std::string without_nulls(std::string text) {
  for (std::size_t at = 0; (at = text.find('\0', at)) != std::string::npos;) {
    text.replace(at, 1, "\\0");
  }
  return text;
}

}  // namespace lqc::python
