#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <unordered_map>

#include "observe/record.hpp"
#include "runtime/observer.hpp"

namespace lqc::observe {

/// Shows how far the farms of one process have got, once they have run for a second.
///
/// A holder may be inside a task or an MPI call for hours, so a thread does the showing, and a farm
/// only counts. The thread starts with the first farm, takes no signals and never calls MPI.
class Progress final : public runtime::FarmObserver {
 public:
  /// It draws a bar on the descriptor `terminal`. If that is negative, it writes occasional lines
  /// to standard error.
  explicit Progress(int terminal);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() override;

  void begin_farm(const runtime::FarmCount& farm) override;
  void end_farm(const runtime::FarmCount& farm) noexcept override;
  void before_print() override;

 private:
  struct Watched {
    Nanoseconds begin = 0;
    Nanoseconds age_at_next_line = 0;
    bool has_line = false;
  };

  void start_thread();
  void show_until_closed();
  void draw_bar(Nanoseconds now);
  void write_lines(Nanoseconds now);
  void erase_bar(const Watched& watched) const;

  int terminal_;
  std::mutex mutex_;
  std::condition_variable closing_;
  bool is_closed_ = false;
  std::unordered_map<const runtime::FarmCount*, Watched> farms_;
  std::thread thread_;
};

/// Whether the descriptor is a terminal that `process` is in the foreground of, or that has no
/// foreground to ask about.
bool is_at_prompt(int descriptor, int process);

}  // namespace lqc::observe
