#include "os/fortran_units.hpp"

#include <dlfcn.h>
#include <link.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <system_error>
#include <thread>

namespace lqc::os::fortran {
namespace {

using std::chrono::milliseconds;
/// The intrinsic subroutine FLUSH. It ignores a unit that is not open.
using Flush = void (*)(const std::int32_t* unit);

/// A flush that takes longer is taken to be waiting for the caller's own lock.
constexpr milliseconds kPatience(250);

/// Null if it is not loaded.
void* fortran_library() {
  return dlopen("libgfortran.so.5", RTLD_LAZY | RTLD_NOLOAD);
}

/// False if there are no threads to be had. The thread takes none of the host's signals.
bool start_thread(std::function<void()> work) {
  sigset_t all;
  sigset_t old;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &old);
  bool is_started = true;
  try {
    std::thread(std::move(work)).detach();
  } catch (const std::system_error&) {
    is_started = false;
  }
  pthread_sigmask(SIG_SETMASK, &old, nullptr);
  return is_started;
}

/// Flushes standard output and error. Requests are numbered, and one flush serves all so far.
class Flusher {
 public:
  explicit Flusher(Flush flush) : flush_(flush) {}

  void start() {
    const std::lock_guard lock(mutex_);
    if (!is_closed_) ++asked_;
    if (is_idle_) changed_.notify_all();
  }

  void finish() {
    std::unique_lock lock(mutex_);
    if (done_ == asked_ || given_up_at_ == done_) return;
    const std::uint64_t wanted = awaited_ = asked_;
    changed_.notify_all();
    if (changed_.wait_for(lock, patience_, [&] { return done_ >= wanted; })) return;
    given_up_at_ = done_;
    // A host that calls lqc from a `print` will do so again.
    patience_ = std::max(patience_ / 2, milliseconds(2));
  }

  /// Fortran closes its units at exit without their locks.
  void close() {
    finish();
    const std::lock_guard lock(mutex_);
    is_closed_ = true;
    asked_ = awaited_ = done_;
  }

  [[noreturn]] void serve() {
    // It keeps quick calls from waking this thread each time, and is well within the time that a
    // failing rank gives the others.
    constexpr milliseconds kRest(10);
    std::unique_lock lock(mutex_);
    for (;;) {
      is_idle_ = true;
      changed_.wait(lock, [&] { return asked_ > done_; });
      is_idle_ = false;
      const std::uint64_t served = asked_;
      lock.unlock();
      for (const std::int32_t unit : {6, 0}) flush_(&unit);
      lock.lock();
      done_ = served;
      changed_.notify_all();
      changed_.wait_for(lock, kRest, [&] { return awaited_ > done_; });
    }
  }

 private:
  Flush flush_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::uint64_t asked_ = 0;
  std::uint64_t awaited_ = 0;
  std::uint64_t done_ = 0;
  std::optional<std::uint64_t> given_up_at_;
  milliseconds patience_ = kPatience;
  bool is_idle_ = false;
  bool is_closed_ = false;
};

/// Never freed, because its thread never ends.
std::atomic<Flusher*> the_flusher = nullptr;

bool leads_to_file(int descriptor) {
  struct stat status{};
  return fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
}

/// As the loader does at exit.
void run_finalisers(const link_map& library) {
  using Finaliser = void (*)();
  const Finaliser* first = nullptr;
  std::size_t count = 0;
  for (const ElfW(Dyn)* entry = library.l_ld; entry->d_tag != DT_NULL; ++entry) {
    if (entry->d_tag == DT_FINI_ARRAYSZ) count = entry->d_un.d_val / sizeof(Finaliser);
    if (entry->d_tag == DT_FINI_ARRAY) {
      first = reinterpret_cast<const Finaliser*>(library.l_addr + entry->d_un.d_ptr);
    }
  }
  while (first != nullptr && count > 0) first[--count]();
}

}  // namespace

void watch_standard_units() {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  if (the_flusher != nullptr || !(leads_to_file(STDOUT_FILENO) || leads_to_file(STDERR_FILENO))) {
    return;
  }
  void* library = fortran_library();
  if (library == nullptr) return;
  const auto flush = reinterpret_cast<Flush>(dlsym(library, "_gfortran_flush_i4"));
  if (flush == nullptr) return;
  auto flusher = std::make_unique<Flusher>(flush);
  if (!start_thread([served = flusher.get()] { served->serve(); })) return;
  the_flusher = flusher.release();
  std::atexit([] { the_flusher.load()->close(); });
}

void start_flush() {
  if (Flusher* flusher = the_flusher.load(std::memory_order_acquire)) flusher->start();
}

void finish_flush() {
  if (Flusher* flusher = the_flusher.load(std::memory_order_acquire)) flusher->finish();
}

// FLUSH cannot do this: it waits for locks, and misses the units of NEWUNIT.
void close_every_unit() {
  if (Flusher* flusher = the_flusher.load()) flusher->close();
  void* library = fortran_library();
  link_map* map = nullptr;
  if (library != nullptr && dlinfo(library, RTLD_DI_LINKMAP, &map) == 0) run_finalisers(*map);
}

}  // namespace lqc::os::fortran
