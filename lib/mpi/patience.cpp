#include "mpi/patience.hpp"

#include <dlfcn.h>
#include <mpi.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <thread>

namespace lqc::mpi {
namespace {

// In nanoseconds.
constexpr std::int64_t kEagerTime = 3'000'000;
constexpr std::int64_t kAwakeTime = 10'000;
constexpr std::int64_t kShortestNap = 40'000;
constexpr std::int64_t kLongestNap = 1'000'000;

std::atomic<int> users = 0;

void call_open_mpi(const char* name, int (*function)()) {
  void* const found = dlsym(RTLD_DEFAULT, name);
  if (found != nullptr) reinterpret_cast<int (*)(int (*)())>(found)(function);
}

}  // namespace

std::int64_t steady_nanoseconds() {
  const auto time = std::chrono::steady_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::nanoseconds>(time).count();
}

// A message that goes round a ring of sleepers waits for each of them, which lengthens their next
// wait. So all their naps together must be a small part of one wait.
Patience::Patience(int ranks) : wait_per_nap_(std::max<std::int64_t>(64, 2 * std::int64_t{ranks})) {
  if (users++ == 0) call_open_mpi("opal_progress_register_lp", on_look);
}

Patience::~Patience() {
  int is_finalized = 0;
  MPI_Finalized(&is_finalized);
  if (--users == 0 && is_finalized == 0) call_open_mpi("opal_progress_unregister", on_look);
}

void Patience::nap(std::int64_t waited, std::int64_t longest) const {
  const std::int64_t length = std::min(waited / wait_per_nap_, longest);
  if (length >= kShortestNap) std::this_thread::sleep_for(std::chrono::nanoseconds(length));
}

void Patience::rest(std::int64_t waited) const {
  if (waited > kEagerTime) nap(waited, kLongestNap);
}

// It cannot tell a wait from a long transfer, which moves only while the rank is awake. So between
// naps the rank stays awake for long enough to move all the bytes, at a gigabyte a second.
int Patience::on_look() {
  constexpr std::int64_t kLooksWithoutClock = 16;
  if (current.patience == nullptr || ++current.looks < kLooksWithoutClock) return 0;
  const std::int64_t now = steady_nanoseconds();
  const std::int64_t awake = kAwakeTime + static_cast<std::int64_t>(current.bytes);
  if (current.looks == kLooksWithoutClock) {
    current.start = now;
    current.awake_until = now + kEagerTime + awake;
  } else if (now >= current.awake_until) {
    current.patience->nap(now - current.start, std::max(kLongestNap, 32 * awake));
    current.awake_until = steady_nanoseconds() + awake;
  }
  return 0;
}

}  // namespace lqc::mpi
