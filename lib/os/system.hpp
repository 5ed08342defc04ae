#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>
#include <thread>

namespace lqc::os {

/// Seconds since 1970. It follows a steady clock, so setting the system's clock does not move it.
double seconds_now();
/// Throws Error if `seconds` is negative or NaN.
void sleep_seconds(double seconds);
std::string host_name();
/// Random bits that differ between calls, threads and processes.
std::uint64_t entropy();

/// Makes room in a text that is about to be filled. If it is long, that asks for huge pages: to
/// touch small ones for the first time can take longer than to parse what they hold.
void reserve_large(std::string& text, std::size_t bytes);

/// It takes no signals. If the system has no thread to give, the result is not joinable.
std::thread start_background_thread(std::function<void()> work);

/// While one lives, this thread does a chore now and then when it sleeps or waits for a program.
class WhileWaiting {
 public:
  /// It gives the time until it is to be called again. What it throws ends the wait.
  using Chore = std::function<std::chrono::nanoseconds()>;

  /// It keeps the reference.
  explicit WhileWaiting(const Chore& chore) : WhileWaiting(&chore) {}
  WhileWaiting(const WhileWaiting&) = delete;
  WhileWaiting& operator=(const WhileWaiting&) = delete;
  ~WhileWaiting();

  /// Does the chore, if there is one. Gives the seconds until the next time, which may be infinite.
  static double do_chore();

 private:
  explicit WhileWaiting(const Chore* chore);

  const Chore* outer_;
};

}  // namespace lqc::os
