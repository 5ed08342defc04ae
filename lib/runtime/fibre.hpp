#pragma once

#include <cstddef>
#include <memory>

namespace lqc::runtime {

/// A stack of its own, which takes memory only as it is used. Every rank runs on one, so that deep
/// recursion does not depend on `ulimit -s` or on the thread that the host calls from.
class Fibre {
 public:
  explicit Fibre(std::size_t stack_bytes);
  Fibre(const Fibre&) = delete;
  Fibre& operator=(const Fibre&) = delete;
  /// Its job must have finished.
  ~Fibre();

  /// Runs `job` on this stack until it finishes or suspends. What it throws is thrown again from
  /// `start` or `resume`. The job must outlive its run.
  template <class Job>
  void start(Job& job) {
    start([](void* erased) { (*static_cast<Job*>(erased))(); }, &job);
  }
  /// Called by the job: returns from `start` or `resume`.
  void suspend();
  void resume();

  /// Whether a job has started and has not finished.
  bool busy() const { return busy_; }
  /// The lowest address that a job may use.
  const std::byte* stack_end() const;

 private:
  struct Context;

  void start(void (*job)(void*), void* argument);
  void serve();

  std::unique_ptr<Context> context_;
  bool busy_ = false;
};

}  // namespace lqc::runtime
