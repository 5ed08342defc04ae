#include "os/system.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <limits>
#include <random>
#include <system_error>
#include <utility>

#include "os/error.hpp"

namespace lqc::os {

using Seconds = std::chrono::duration<double>;

namespace {

thread_local const WhileWaiting::Chore* current_chore = nullptr;

}  // namespace

double seconds_now() {
  static const auto kSteadyStart = std::chrono::steady_clock::now();
  static const Seconds kWallStart = std::chrono::system_clock::now().time_since_epoch();
  return (kWallStart + Seconds(std::chrono::steady_clock::now() - kSteadyStart)).count();
}

void sleep_seconds(double seconds) {
  if (!(seconds >= 0)) throw Error(fmt::format("cannot sleep for {} seconds", seconds));
  constexpr double kDecades = 1e9;  // More would overflow the clock.
  const auto start = std::chrono::steady_clock::now();
  const auto left = [&] {
    return std::min(seconds, kDecades) - Seconds(std::chrono::steady_clock::now() - start).count();
  };
  while (left() > 0) {
    const double until_next = WhileWaiting::do_chore();
    std::this_thread::sleep_for(Seconds(std::min(until_next, left())));
  }
}

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

std::uint64_t entropy() {
  thread_local std::mt19937_64 generator = [] {
    std::random_device device;
    std::seed_seq seed{device(), device(), device(), device()};
    return std::mt19937_64(seed);
  }();
  return generator();
}

void reserve_large(std::string& text, std::size_t bytes) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20U;
  text.reserve(bytes);
  if (bytes < 2 * kHugePage) return;
  const std::size_t before = -reinterpret_cast<std::uintptr_t>(text.data()) % kHugePage;
  madvise(text.data() + before, (bytes - before) / kHugePage * kHugePage, MADV_HUGEPAGE);
}

std::thread start_background_thread(std::function<void()> work) {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  std::thread thread;
  try {
    thread = std::thread(std::move(work));
  } catch (const std::system_error&) {  // The job goes on without.
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return thread;
}

WhileWaiting::WhileWaiting(const Chore* chore) : outer_(std::exchange(current_chore, chore)) {}

WhileWaiting::~WhileWaiting() {
  current_chore = outer_;
}

double WhileWaiting::do_chore() {
  if (current_chore == nullptr) return std::numeric_limits<double>::infinity();
  // The chore may itself wait.
  const WhileWaiting none(nullptr);
  return Seconds((*none.outer_)()).count();
}

}  // namespace lqc::os
