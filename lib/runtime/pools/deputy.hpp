#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace lqc::runtime {

/// A thread that stands in for a rank that computes: for a manager that runs a task of its own, or
/// for a rank with transfers in flight. It starts when it is first needed, and takes no signals.
class Deputy {
 public:
  /// It must not throw. It gives the time until it is to be called again.
  using Duty = std::function<std::chrono::nanoseconds()>;

  explicit Deputy(std::chrono::nanoseconds between_looks = std::chrono::milliseconds(2))
      : between_looks_(between_looks) {}
  Deputy(const Deputy&) = delete;
  Deputy& operator=(const Deputy&) = delete;
  ~Deputy();

  /// The deputy does a duty now and then while one of these lives, and at no other time.
  class Shift {
   public:
    /// It keeps the references.
    Shift(Deputy& deputy, const Duty& duty);
    Shift(const Shift&) = delete;
    Shift& operator=(const Shift&) = delete;
    ~Shift();

   private:
    Deputy& deputy_;
  };

  /// Keeps the deputy from its duty for a moment.
  std::unique_lock<std::mutex> hold_off() { return std::unique_lock(mutex_); }

 private:
  void serve();

  std::chrono::nanoseconds between_looks_;  ///< While it has no duty.
  std::mutex mutex_;
  std::condition_variable wake_;
  const Duty* duty_ = nullptr;
  bool was_needed_ = false;
  bool is_parked_ = false;
  bool is_started_ = false;
  bool is_closed_ = false;
  std::thread thread_;
};

}  // namespace lqc::runtime
