#include "observe/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <string_view>

#include "observe/units.hpp"
#include "os/system.hpp"

namespace lqc::observe {
namespace {

constexpr Nanoseconds kQuietTime = 1'000'000'000;
/// Lines come at twice the age each time, until they are this far apart.
constexpr Nanoseconds kLongestSilence = 60 * kQuietTime;
constexpr std::chrono::milliseconds kRedrawInterval(200);
/// From the cursor to the end of its line. The cursor rests at the start of the bar, so this erases
/// a bar and never the program's text.
constexpr std::string_view kErase = "\x1b[K";

/// Progress that cannot be shown is no reason to fail.
void show_text(int descriptor, std::string_view text) {
  [[maybe_unused]] const ssize_t written = write(descriptor, text.data(), text.size());
}

/// `120/400 tasks (30%), 12.5/s, 23 s left`
std::string progress_text(const runtime::FarmCount& farm, Nanoseconds age) {
  const std::int64_t reused = farm.reused;
  const std::int64_t done = farm.done;
  const std::int64_t tasks = farm.tasks;
  const std::string count = fmt::format("{}/{} tasks ({}%)", done, tasks, done * 100 / tasks);
  if (done <= reused)
    return fmt::format("{} after {}", count, duration_text(std::floor(seconds(age))));
  const double rate = static_cast<double>(done - reused) / seconds(age);
  const std::string pace = fmt::format(
      "{}, {}/s", count, rate < 100 ? fmt::format("{:.3g}", rate) : fmt::format("{:.0f}", rate));
  if (done == tasks) return fmt::format("{}, took {}", pace, duration_text(seconds(age)));
  return fmt::format("{}, {} left", pace,
                     duration_text(std::ceil(static_cast<double>(tasks - done) / rate)));
}

void write_progress_line(const runtime::FarmCount& farm, Nanoseconds age) {
  show_text(STDERR_FILENO, fmt::format("lqc: {} of rank {}: {}\n", spelling(farm.op), farm.holder,
                                       progress_text(farm, age)));
}

std::size_t columns_of(int terminal) {
  constexpr std::size_t kUsual = 80;
  winsize size{};
  return ioctl(terminal, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : kUsual;
}

bool is_dumb_terminal() {
  const char* name = std::getenv("TERM");
  return name != nullptr && std::string_view(name) == "dumb";
}

}  // namespace

bool is_at_prompt(int descriptor, int process) {
  if (isatty(descriptor) == 0) return false;
  const pid_t foreground = tcgetpgrp(descriptor);
  return foreground <= 0 || foreground == getpgid(process);
}

Progress::Progress(int terminal) : terminal_(is_dumb_terminal() ? -1 : terminal) {}

Progress::~Progress() {
  {
    const std::lock_guard lock(mutex_);
    is_closed_ = true;
  }
  closing_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void Progress::begin_farm(const runtime::FarmCount& farm) {
  const std::lock_guard lock(mutex_);
  farms_[&farm] = {.begin = clock_now(), .age_at_next_line = kQuietTime};
  if (farm.tasks > 0 && !thread_.joinable() && !is_closed_) start_thread();
}

void Progress::end_farm(const runtime::FarmCount& farm) noexcept {
  const std::lock_guard lock(mutex_);
  const auto ended = farms_.extract(&farm);
  const Watched& watched = ended.mapped();
  erase_bar(watched);
  if (watched.has_line && farm.done == farm.tasks) {
    write_progress_line(farm, clock_now() - watched.begin);
  }
}

void Progress::before_print() {
  const std::lock_guard lock(mutex_);
  if (!farms_.empty()) erase_bar(farms_.begin()->second);
}

/// The bar may be another process's, whose farm began a little earlier.
void Progress::erase_bar(const Watched& watched) const {
  if (terminal_ >= 0 && clock_now() - watched.begin > kQuietTime / 2) show_text(terminal_, kErase);
}

void Progress::start_thread() {
  thread_ = os::start_background_thread([this] { show_until_closed(); });
  is_closed_ = !thread_.joinable();
}

void Progress::show_until_closed() {
  std::unique_lock lock(mutex_);
  while (!closing_.wait_for(lock, kRedrawInterval, [this] { return is_closed_; })) {
    terminal_ < 0 ? write_lines(clock_now()) : draw_bar(clock_now());
  }
}

void Progress::write_lines(Nanoseconds now) {
  for (auto& [farm, watched] : farms_) {
    const Nanoseconds age = now - watched.begin;
    if (farm->done >= farm->tasks || age < watched.age_at_next_line) continue;
    write_progress_line(*farm, age);
    watched.has_line = true;
    watched.age_at_next_line = age + std::min(age, kLongestSilence);
  }
}

void Progress::draw_bar(Nanoseconds now) {
  const runtime::FarmCount* oldest = nullptr;
  Nanoseconds age = kQuietTime;
  for (const auto& [farm, watched] : farms_) {
    if (farm->tasks == 0 || now - watched.begin < age) continue;
    oldest = farm;
    age = now - watched.begin;
  }
  if (oldest == nullptr) return;
  constexpr std::int64_t kWidth = 20;
  const std::int64_t done = oldest->done;
  const std::string filled(static_cast<std::size_t>(done * kWidth / oldest->tasks), '#');
  const std::string bar = fmt::format("{} [{:<{}}] {}", spelling(oldest->op), filled, kWidth,
                                      progress_text(*oldest, age));
  show_text(terminal_, fmt::format("{}{}\r", bar.substr(0, columns_of(terminal_) - 1), kErase));
}

}  // namespace lqc::observe
