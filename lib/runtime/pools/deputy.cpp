#include "runtime/pools/deputy.hpp"

#include <utility>

#include "os/system.hpp"

namespace lqc::runtime {

Deputy::~Deputy() {
  {
    const std::lock_guard lock(mutex_);
    is_closed_ = true;
  }
  wake_.notify_one();
  if (thread_.joinable()) thread_.join();
}

Deputy::Shift::Shift(Deputy& deputy, const Duty& duty) : deputy_(deputy) {
  const std::lock_guard lock(deputy.mutex_);
  deputy.duty_ = &duty;
  deputy.was_needed_ = true;
  if (std::exchange(deputy.is_parked_, false)) deputy.wake_.notify_one();
  if (!std::exchange(deputy.is_started_, true)) {
    deputy.thread_ = os::start_background_thread([&deputy] { deputy.serve(); });
  }
}

Deputy::Shift::~Shift() {
  const std::lock_guard lock(deputy_.mutex_);
  deputy_.duty_ = nullptr;
}

// Shifts may be microseconds long, so the thread is not woken for each. It looks in by itself, for
// as long as they keep coming.
void Deputy::serve() {
  std::unique_lock lock(mutex_);
  std::chrono::nanoseconds nap = between_looks_;
  while (!wake_.wait_for(lock, nap, [this] { return is_closed_; })) {
    nap = duty_ == nullptr ? between_looks_ : (*duty_)();
    is_parked_ = !std::exchange(was_needed_, false) && duty_ == nullptr;
    wake_.wait(lock, [this] { return !is_parked_ || is_closed_; });
  }
}

}  // namespace lqc::runtime
