#include "os/exit.hpp"

#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <utility>

#include "os/float_state.hpp"

namespace lqc::os {
namespace {

thread_local const ExitWatch::Report* innermost_watch = nullptr;
/// For the threads that an extern starts, which have no watch of their own.
std::atomic<const ExitWatch::Report*> latest_watch = nullptr;
std::atomic<pthread_t> exiting_thread{};
/// A forked child exits as it likes.
pid_t watched_process = 0;

void add_exit_handlers();

/// Returns only if the exit may go ahead.
void report_exit(std::optional<int> status) {
  const ExitWatch::Report* report = innermost_watch ? innermost_watch : latest_watch.load();
  if (report == nullptr || getpid() != watched_process) return;
  pthread_t first{};
  const bool is_first = exiting_thread.compare_exchange_strong(first, pthread_self());
  if (!is_first && pthread_equal(first, pthread_self()) != 0) return;
  add_exit_handlers();
  if (!is_first) {
    for (;;) pause();
  }

  // The code that exits may hold a lock that the report needs.
  constexpr unsigned kSecondsToReport = 20;
  std::signal(SIGALRM, [](int) { end_process(EXIT_FAILURE); });
  alarm(kSecondsToReport);
  const DefaultFloats floats;
  (*report)(status);
}

void add_exit_handlers() {
  on_exit([](int status, void*) { report_exit(status); }, nullptr);
  std::at_quick_exit([] { report_exit(std::nullopt); });
}

/// Each thread that exits uses up a handler before it can add another, and all the threads of a
/// parallel loop may reach one STOP together.
bool start_watching() {
  constexpr int kThreadsAtOnce = 256;
  watched_process = getpid();
  for (int count = 0; count < kThreadsAtOnce; ++count) add_exit_handlers();
  return true;
}

}  // namespace

ExitWatch::ExitWatch(Report report)
    : report_(std::move(report)), outer_(std::exchange(innermost_watch, &report_)) {
  [[maybe_unused]] static const bool kStarted = start_watching();
  latest_watch.store(&report_, std::memory_order_release);
}

ExitWatch::~ExitWatch() {
  innermost_watch = outer_;
  const Report* self = &report_;
  latest_watch.compare_exchange_strong(self, outer_);
  // Another thread may be using the report.
  const pthread_t exiting = exiting_thread.load();
  while (exiting != pthread_t() && pthread_equal(exiting, pthread_self()) == 0) pause();
}

void watched_exit(int status) {
  constexpr int kBitsThatCount = 0xFF;
  if ((status & kBitsThatCount) == 0) report_exit(status);
  end_process(status);
}

void claim_exit() {
  pthread_t nobody{};
  exiting_thread.compare_exchange_strong(nobody, pthread_self());
}

void end_process(int status) {
  for (;;) syscall(SYS_exit_group, status);
}

}  // namespace lqc::os
