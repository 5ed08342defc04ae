#include "python/host.hpp"

#include <utility>

#include "python/program.hpp"

namespace lqc::python {

Host::Turn::Turn(Host& host) : host_(host) {
  if (std::exchange(host.is_busy_, true)) {
    raise_usage(
        "the runtime is in the middle of a call, and cannot be used from a host function or from "
        "another thread");
  }
}

Host::Turn::~Turn() {
  host_.is_busy_ = false;
  for (lqc_program* program : host_.waiting_programs_) lqc_program_free(program);
  host_.waiting_programs_.clear();
}

void Host::run(Program* program, const std::function<int()>& function) {
  flush_stdout();
  InterruptWatch watch(program == nullptr ? nullptr : program->handle(), rank_);
  // A signal that came before the watch would otherwise wait for the end of the call.
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  program_ = program;
  watch_ = &watch;
  is_in_library_ = true;
  PyThreadState* thread = PyEval_SaveThread();
  watch.leave_python();

  const int status = function();

  watch.enter_python();
  PyEval_RestoreThread(thread);
  is_in_library_ = false;
  watch_ = nullptr;
  program_ = nullptr;
  free_waiting_arrays();
  check(status);
}

Host::Visit::Visit(Host& host)
    : host_(host), is_nested_(host.watch_->enter_python()), gil_(PyGILState_Ensure()) {
  host.is_in_library_ = false;
  host.free_waiting_arrays();
}

Host::Visit::~Visit() {
  host_.is_in_library_ = !is_nested_;
  PyGILState_Release(gil_);
  if (!is_nested_) host_.watch_->leave_python();
}

void Host::free(lqc_kept* kept) {
  is_in_library_ ? waiting_arrays_.push_back(kept) : lqc_kept_free(kept);
}

void Host::free(lqc_program* program) {
  is_busy_ ? waiting_programs_.push_back(program) : lqc_program_free(program);
}

void Host::free_waiting_arrays() {
  for (lqc_kept* kept : waiting_arrays_) lqc_kept_free(kept);
  waiting_arrays_.clear();
}

}  // namespace lqc::python
