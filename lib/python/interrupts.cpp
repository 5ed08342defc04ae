#include "python/interrupts.hpp"

#include <sys/syscall.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <vector>

#include "python/support.hpp"

namespace lqc::python {
namespace {

/// One for each call in progress, on any thread. The GIL guards it, and it is never destroyed.
std::vector<InterruptWatch*>& watches() {
  static auto* const kWatches = new std::vector<InterruptWatch*>();
  return *kWatches;
}

// What the signal handler knows.
std::atomic<InterruptWatch*> latest_watch = nullptr;
std::atomic<void (*)(int)> pythons_handler = nullptr;
/// 0 if the script handles the signal itself. A forked child is not watched either.
std::atomic<pid_t> watched_process = 0;

/// Only there does Python raise a KeyboardInterrupt.
bool is_main_thread() {
  return syscall(SYS_gettid) == getpid();
}

/// The launcher ends the other ranks. MPI_Abort is no way out, since the signal may be inside MPI.
void die_of_interrupt(int /*signal*/) {
  std::signal(SIGINT, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  pthread_sigmask(SIG_SETMASK, &none, nullptr);
  std::raise(SIGINT);
}

void print_pythons_stack() {
  const py::gil_scoped_acquire gil;
  // Python may still have this signal to deliver.
  if (PyErr_CheckSignals() != 0) PyErr_Clear();
  Py_XDECREF(PyObject_CallNoArgs(support.report_interrupt.ptr()));
  PyErr_Clear();
}

}  // namespace

InterruptWatch::InterruptWatch(const lqc_program* program, int rank)
    : program_(program), rank_(rank) {
  install();
  watches().push_back(this);
  latest_watch = this;
}

InterruptWatch::~InterruptWatch() {
  std::erase(watches(), this);
  latest_watch = watches().empty() ? nullptr : watches().back();
}

void InterruptWatch::leave_python() {
  is_in_python_ = false;
  if (was_passed_on_) end_job();
}

// Every `signal.signal` puts Python's handler back, so each call has to look.
void InterruptWatch::install() {
  struct sigaction action{};
  sigaction(SIGINT, nullptr, &action);
  const auto present = action.sa_handler;
  if (present == on_signal || present == SIG_IGN || present == SIG_DFL) return;
  // Another library's handler may pass the signal on to this one, which must not pass it back.
  const bool is_foreign = pythons_handler != nullptr && present != pythons_handler;
  if (is_foreign || (action.sa_flags & SA_SIGINFO) != 0) return;
  watched_process = support.interrupts_by_default().cast<bool>() ? getpid() : 0;
  pythons_handler = present;
  action.sa_handler = on_signal;
  sigaction(SIGINT, &action, nullptr);
}

void InterruptWatch::on_signal(int signal) {
  const int saved = errno;
  InterruptWatch* watch = watched_process == getpid() ? latest_watch.load() : nullptr;
  if (watch != nullptr && pthread_equal(watch->thread_, pthread_self()) == 0) {
    pthread_kill(watch->thread_, signal);
  } else if (watch == nullptr) {
    pythons_handler.load()(signal);
  } else if (watch->is_in_python_ && is_main_thread() && !watch->was_passed_on_.exchange(true)) {
    // A KeyboardInterrupt lets the callback clean up. If it is deaf, the next signal ends the job.
    pythons_handler.load()(signal);
  } else {
    watch->end_job();
  }
  errno = saved;
}

void InterruptWatch::end_job() const {
  // Python needs the GIL and the allocator, and the signal may have come while either was held.
  constexpr unsigned kSecondsToReport = 2;
  std::signal(SIGALRM, die_of_interrupt);
  alarm(kSecondsToReport);

  std::array<char, 1024> place{};
  lqc_whereabouts(program_, place.data(), place.size());
  std::array<char, 1100> line{};
  const int length =
      std::snprintf(line.data(), line.size(), "%s: error: rank %d: stopped by SIGINT\n",
                    place[0] == '\0' ? "lqc" : place.data(), rank_);
  [[maybe_unused]] const ssize_t written =
      write(STDERR_FILENO, line.data(), static_cast<std::size_t>(length));
  if (!is_in_python_) print_pythons_stack();
  for (;;) die_of_interrupt(SIGINT);
}

}  // namespace lqc::python
