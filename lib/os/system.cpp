#include "os/system.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <random>
#include <thread>

#include "os/error.hpp"

namespace lqc::os {

using Seconds = std::chrono::duration<double>;

double seconds_now() {
  static const auto kSteadyStart = std::chrono::steady_clock::now();
  static const Seconds kWallStart = std::chrono::system_clock::now().time_since_epoch();
  return (kWallStart + Seconds(std::chrono::steady_clock::now() - kSteadyStart)).count();
}

void sleep_seconds(double seconds) {
  if (!(seconds >= 0)) throw Error(fmt::format("cannot sleep for {} seconds", seconds));
  constexpr double kDecades = 1e9;  // More would overflow the clock.
  std::this_thread::sleep_for(Seconds(std::min(seconds, kDecades)));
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

}  // namespace lqc::os
