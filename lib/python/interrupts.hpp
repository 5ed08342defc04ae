#pragma once

#include <lqc/lqc.h>
#include <pthread.h>
#include <unistd.h>

#include <atomic>

namespace lqc::python {

/// While one lives, SIGINT ends the job. Python's own handler only notes the signal for the
/// interpreter, which does not run while a rank waits or is in the program's code.
///
/// It is made and destroyed with the GIL, and starts in Python.
class InterruptWatch {
 public:
  /// `program` is null while there is none yet.
  InterruptWatch(const lqc_program* program, int rank);
  InterruptWatch(const InterruptWatch&) = delete;
  InterruptWatch& operator=(const InterruptWatch&) = delete;
  ~InterruptWatch();

  /// Before the GIL is taken. Gives whether the thread was in Python already.
  bool enter_python() { return is_in_python_.exchange(true); }
  /// After the GIL is released. It ends the job if Python was given a signal and has let it pass.
  void leave_python();
  /// The job is about to end for a reason of its own, which is the better one to report.
  void give_way() { was_passed_on_ = false; }

 private:
  static void install();
  static void on_signal(int signal);
  [[noreturn]] void end_job() const;

  const lqc_program* program_;
  int rank_;
  pthread_t thread_ = pthread_self();
  std::atomic<bool> is_in_python_ = true;
  std::atomic<bool> was_passed_on_ = false;
};

}  // namespace lqc::python
