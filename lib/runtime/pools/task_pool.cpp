#include "runtime/pools/task_pool.hpp"

#include <algorithm>

namespace lqc::runtime {
namespace {

constexpr double kMicrosecond = 1e3;
constexpr double kMillisecond = 1e6;

/// A prime other than 2 and 5, so that every 64th or 100th task does not fall in one lane.
std::int64_t lane_count(std::int64_t least) {
  for (std::int64_t lanes = std::max<std::int64_t>(least, 3) | 1;; lanes += 2) {
    std::int64_t divisor = 3;
    while (divisor * divisor <= lanes && lanes % divisor != 0) divisor += 2;
    if (lanes != 5 && divisor * divisor > lanes) return lanes;
  }
}

}  // namespace

TaskPool::TaskPool(std::int64_t tasks, int members) : members_(members) {
  put_back({0, tasks, 1});
}

void TaskPool::put_back(TaskRange tasks) {
  if (tasks.count > 0) ranges_.push_front(tasks);
  size_ += tasks.count;
}

void TaskPool::add(TaskRange tasks) {
  size_ += tasks.count;
  TaskRange* const last = ranges_.empty() ? nullptr : &ranges_.back();
  if (last != nullptr && last->step == 1 && last->first + last->count == tasks.first) {
    last->count += tasks.count;
  } else if (tasks.count > 0) {
    ranges_.push_back(tasks);
  }
}

TaskRange TaskPool::take_first_run() {
  const TaskRange run = ranges_.front();
  ranges_.pop_front();
  size_ -= run.count;
  return run;
}

void TaskPool::split_front_into_lanes(std::int64_t wanted) {
  TaskRange& front = ranges_.front();
  const std::int64_t needed = (front.count + wanted - 1) / wanted;
  const std::int64_t lanes = lane_count(std::min(needed, std::max<std::int64_t>(members_, 7)));
  const TaskRange window = front.take_front(std::min(front.count, wanted * lanes));
  if (front.count == 0) ranges_.pop_front();
  for (std::int64_t lane = std::min(lanes, window.count) - 1; lane >= 0; --lane) {
    ranges_.push_front({window.first + lane * window.step,
                        (window.count - lane + lanes - 1) / lanes, window.step * lanes});
  }
}

TaskRange TaskPool::take(std::int64_t wanted) {
  if (wanted > 1 && ranges_.front().count > 2 * wanted) split_front_into_lanes(wanted);
  TaskRange& front = ranges_.front();
  const TaskRange taken = front.take_front(wanted == 1 ? 1 : front.count);
  if (front.count == 0) ranges_.pop_front();
  size_ -= taken.count;
  return taken;
}

void BatchSizer::record(std::int64_t tasks, std::int64_t time) {
  tasks_ += tasks;
  total_time_ += static_cast<double>(time);
  const double mean = static_cast<double>(time) / static_cast<double>(tasks);
  recent_task_time_ = std::max(mean, 0.75 * recent_task_time_ + 0.25 * mean);
}

void BatchSizer::record_absence(std::int64_t time) {
  longest_absence_ = std::max(longest_absence_, static_cast<double>(time));
}

std::int64_t BatchSizer::size(std::int64_t remaining) const {
  // Half of a fair share, so batches shrink as the end comes near.
  auto size = static_cast<double>(remaining) / static_cast<double>(2 * members_);
  if (manager_ != Manager::Deaf) {
    // Just long enough to hide its messages, and no longer than the tasks seen so far bear out.
    const double least = manager_ == Manager::Free ? kMillisecond : 5 * kMillisecond;
    const double duration = std::max(least, 10 * kMicrosecond * static_cast<double>(members_));
    size = std::min({size, duration / std::max(recent_task_time_, 1.0),
                     static_cast<double>(tasks_) / static_cast<double>(members_)});
  } else if (tasks_ > 0) {
    // The manager cannot answer from within a task, so workers need enough to outlast a long one.
    const double duration = std::max(1000 * kMillisecond, 4 * longest_absence_);
    size = std::min(size, duration / std::max(total_time_ / static_cast<double>(tasks_), 1.0));
  }
  return std::max<std::int64_t>(static_cast<std::int64_t>(size), 1);
}

bool BatchSizer::sends_ahead(std::int64_t remaining) const {
  if (manager_ == Manager::Deaf) return true;
  // It saves a round trip, at the risk that the batch waits behind a long task while others idle.
  return tasks_ > 0 && remaining >= members_ && recent_task_time_ < 20 * kMillisecond;
}

}  // namespace lqc::runtime
