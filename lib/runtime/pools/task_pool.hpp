#pragma once

#include <cstdint>
#include <deque>

namespace lqc::runtime {

/// The tasks `first`, `first + step` and so on.
struct TaskRange {
  std::int64_t first = 0;
  std::int64_t count = 0;
  std::int64_t step = 1;

  TaskRange take_front(std::int64_t taken) {
    const TaskRange front{first, taken, step};
    first += taken * step;
    count -= taken;
    return front;
  }
};

/// The tasks of a farm that nobody has been given.
///
/// Long tasks tend to be neighbours, like the middle rows of a picture. So a batch is not a run of
/// tasks but a lane through one, such as every seventh, and neighbours go to different workers.
class TaskPool {
 public:
  TaskPool(std::int64_t tasks, int members);

  std::int64_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  /// One of the earliest batches: of one task if that is `wanted`, or else of up to twice as many.
  TaskRange take(std::int64_t wanted);
  /// The earliest tasks, as many as are evenly spaced.
  TaskRange take_first_run();
  /// Consecutive ones. They will be the last to be taken.
  void add(TaskRange tasks);
  /// They will be the next to be taken.
  void put_back(TaskRange tasks);

 private:
  void split_front_into_lanes(std::int64_t wanted);

  std::deque<TaskRange> ranges_;
  std::int64_t size_ = 0;
  std::int64_t members_;
};

/// Decides the size of a farm's batches from the times of the tasks so far, in nanoseconds.
class BatchSizer {
 public:
  /// How soon a worker gets an answer.
  enum class Manager : std::uint8_t {
    Free,     ///< At once: it runs no tasks.
    Covered,  ///< Within milliseconds: it runs tasks, and has a deputy.
    Deaf,     ///< When its task ends.
  };

  BatchSizer(int members, Manager manager) : members_(members), manager_(manager) {}

  void record(std::int64_t tasks, std::int64_t time);
  /// The manager did not look at its mail for this long.
  void record_absence(std::int64_t time);

  std::int64_t size(std::int64_t remaining) const;
  /// Whether a worker should have its next batch while it runs this one.
  bool sends_ahead(std::int64_t remaining) const;

 private:
  std::int64_t members_;
  Manager manager_;
  std::int64_t tasks_ = 0;
  double total_time_ = 0;
  double recent_task_time_ = 0;  ///< Rises at once and falls slowly.
  double longest_absence_ = 0;
};

}  // namespace lqc::runtime
