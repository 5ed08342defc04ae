// Externs that change the floating-point state, end the process, throw, or buffer their output.

#include <sys/wait.h>
#include <unistd.h>

#include <cfenv>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <stdexcept>
#include <thread>
#include <vector>

namespace {

void flush_to_zero() {
#ifdef __x86_64__
  __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040U);
#endif
}

/// As the start-up code of -Ofast does, and worse.
[[gnu::constructor]] void on_load() {
  if (std::getenv("EXIT_ON_LOAD") != nullptr) std::exit(0);
  flush_to_zero();
  std::fesetround(FE_UPWARD);
}

}  // namespace

extern "C" {

bool rounds_up() {
  return std::fegetround() == FE_UPWARD;
}

bool purely_rounds_up() {
  return rounds_up();
}

double upset(double x) {
  flush_to_zero();
  std::fesetround(FE_DOWNWARD);
  std::feclearexcept(FE_ALL_EXCEPT);
  feenableexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW);
  return x;
}

double purely_upset(double x) {
  return upset(x);
}

std::int64_t say(std::int64_t number) {
  std::ios::sync_with_stdio(false);
  std::cout << "said " << number << '\n';
  return number;
}

std::int64_t leave(std::int64_t way) {
  std::printf("leaving");
  if (way == 0) std::exit(0);
  if (way == 1) std::exit(3);
  if (way == 2) std::quick_exit(0);
  if (way == 3) _exit(0);
  if (way == 4) std::_Exit(256);
  if (way == 5) throw std::runtime_error("thrown by the plugin");
  std::vector<std::jthread> threads(8);
  for (std::jthread& thread : threads) thread = std::jthread([] { std::exit(0); });
  return way;
}

std::int64_t status_of_forked_child() {
  const pid_t child = fork();
  if (child == 0) _exit(0);
  int status = -1;
  waitpid(child, &status, 0);
  return status;
}
}
