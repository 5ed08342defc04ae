#include "python/callbacks.hpp"

#include <vector>

#include "python/program.hpp"
#include "python/reader.hpp"
#include "python/writer.hpp"

namespace lqc::python {
namespace {

bool is_ndarray(const lqc_value& value) {
  return value.kind == LQC_NUMBERS || value.kind == LQC_ARRAY;
}

/// Whether Python can change such a value in place. Any other `inout` parameter is a Ref.
bool is_mutable(const lqc_type& type) {
  return type.kind == LQC_LIST || type.kind == LQC_ARRAY || type.kind == LQC_MAP ||
         type.kind == LQC_OBJECT;
}

/// One call of an `extern fn`.
class ExternCall {
 public:
  ExternCall(Program& program, const lqc_value* arguments, lqc_reply* reply)
      : program_(program),
        type_(*lqc_callback_type(reply)),
        parameters_(members_of(type_).first(type_.size - 1)),
        views_(arguments),
        reply_(reply) {}

  void run() {
    const py::tuple arguments(parameters_.size());
    for (std::size_t index = 0; index < parameters_.size(); ++index) {
      PyTuple_SetItem(arguments.ptr(), static_cast<Py_ssize_t>(index),
                      argument(index).release().ptr());
    }
    give(checked(PyObject_CallObject(program_.function_of(type_).ptr(), arguments.ptr())));
    for (std::size_t index = 0; index < parameters_.size(); ++index) {
      if (parameters_[index].is_inout == 0) continue;
      update(index, PyTuple_GetItem(arguments.ptr(), static_cast<Py_ssize_t>(index)));
    }
    if (type_.is_pure == 0) flush_stdout();
  }

 private:
  py::object argument(std::size_t index) {
    const lqc_type& type = *parameters_[index].type;
    const lqc_value& view = views_[index];
    if (parameters_[index].is_inout == 0) return read(program_, type, view, Access::Shared);
    py::object value = read(program_, type, view, is_ndarray(view) ? Access::InPlace : Access::Own);
    return is_mutable(type) ? value : support.ref(value);
  }

  void give(const py::object& result) {
    const lqc_type& type = *type_.members[parameters_.size()].type;
    // As a lambda must return something, a function with no result may.
    if (type.kind == LQC_TUPLE && type.size == 0) return;
    try {
      lqc_return(reply_, Writer(program_).write(type, result));
    } catch (const Misfit& misfit) {
      throw Misfit(std::string("its result is wrong: ") + misfit.what());
    }
  }

  void update(std::size_t index, py::handle argument) {
    const lqc_type& type = *parameters_[index].type;
    if (is_ndarray(views_[index])) {
      // If Python has kept the array, it could go on writing. So the program takes a copy.
      if (argument.ref_count() > 1) lqc_update(reply_, index, views_[index]);
      return;
    }
    try {
      const py::object value = is_mutable(type) ? py::reinterpret_borrow<py::object>(argument)
                                                : py::object(argument.attr("value"));
      lqc_update(reply_, index, Writer(program_).write(type, value));
    } catch (const Misfit& misfit) {
      throw Misfit("its update of argument " + std::to_string(index) +
                   " is wrong: " + misfit.what());
    }
  }

  Program& program_;
  const lqc_type& type_;
  std::span<const lqc_member> parameters_;
  const lqc_value* views_;
  lqc_reply* reply_;
};

std::string traceback_of(const py::error_already_set& error) {
  try {
    const py::object trace = error.trace() ? error.trace() : py::none();
    return std::string(text_in(support.describe_exception(error.value(), trace)));
  } catch (const py::error_already_set&) {
    return error.what();
  }
}

/// No exception may unwind into the library.
template <class Action>
void in_python(void* context, lqc_reply* reply, const Action& action) noexcept {
  const Host::Visit visit(*static_cast<Host*>(context));
  try {
    return action(visit.program());
  } catch (const py::error_already_set& error) {
    lqc_return(reply, lqc_error(traceback_of(error).c_str()));
    // An extern's failure always ends the job, and its traceback says the most about a Ctrl-C.
    if (lqc_callback_type(reply) != nullptr) visit.give_way_to_failure();
  } catch (const std::exception& error) {
    lqc_return(reply, lqc_error(error.what()));
  }
}

}  // namespace

void call_extern(void* context, const lqc_value* arguments, lqc_reply* reply) noexcept {
  in_python(context, reply, [&](Program& program) { ExternCall(program, arguments, reply).run(); });
}

void make_key(void* context, const lqc_value* arguments, lqc_reply* reply) noexcept {
  in_python(context, reply, [&](Program& /*program*/) {
    const py::object key = support.key_of(py::bytes(arguments->as.text, arguments->size));
    lqc_return(reply, lqc_bytes(text_in(key).data(), text_in(key).size()));
  });
}

// It is no Visit: a thread that calls `exit` during a call fails too, and may be any.
void handle_failure(void* context, const char* message) noexcept {
  if (Py_IsInitialized() == 0) return;
  const py::gil_scoped_acquire gil;
  try {
    const py::object handler = static_cast<Host*>(context)->failure_handler;
    if (handler) handler(py::bytes(message).attr("decode")("utf-8", "replace"));
    flush_stdout();
  } catch (py::error_already_set& error) {
    error.discard_as_unraisable("the failure handler");
  }
}

}  // namespace lqc::python
