#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/rank_set.hpp"
#include "runtime/fibre.hpp"

namespace lqc::sim {

using core::Rank;

/// Runs a fibre for each rank, one at a time, in an order that depends only on the seed.
class Scheduler {
 public:
  Scheduler(Rank ranks, std::uint64_t seed, std::size_t stack_bytes);
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;
  /// Unwinds the ranks that have not finished.
  ~Scheduler();

  /// Returns when no rank can go on, or after `halt`. What a rank throws ends the run at once.
  void run(std::function<void(Rank)> body);
  runtime::Fibre& fibre(Rank rank) { return task(rank).fibre; }
  /// What an unfinished rank is blocked on.
  std::optional<std::string> wait_of(Rank rank) const;
  /// A number below `bound`.
  std::uint64_t random(std::uint64_t bound);

  std::optional<Rank> laggard;  ///< See NetworkOptions.

  // The rest is for the running rank.

  /// Lets the others run.
  void yield();
  /// Does so now and then. How often depends on the seed, from never to always.
  void maybe_yield();
  /// Blocks until `ready()`, which is tried again after each `wake`. `describe()` says what for.
  template <class Ready, class Describe>
  void wait_until(const Ready& ready, const Describe& describe) {
    while (!ready()) block(std::cref(describe));
  }
  void wake(Rank rank);
  /// Ends the run when this rank next gives way. Only the first reason is kept.
  void halt(std::string reason);

  struct Halt {
    Rank rank;
    std::string reason;
  };
  const std::optional<Halt>& halted() const { return halted_; }

 private:
  struct Task {
    explicit Task(std::size_t stack_bytes) : fibre(stack_bytes) {}
    runtime::Fibre fibre;
    std::function<void()> job;
    std::function<std::string()> blocked_on;
  };

  Task& task(Rank rank) const { return *tasks_[static_cast<std::size_t>(rank)]; }
  void block(std::function<std::string()> describe);
  void suspend();

  std::vector<std::unique_ptr<Task>> tasks_;
  std::function<void(Rank)> body_;
  std::vector<Rank> ready_;
  Rank running_ = 0;
  std::uint64_t random_state_;
  std::uint64_t yields_in_eight_;
  std::optional<Halt> halted_;
  bool cancelling_ = false;
};

}  // namespace lqc::sim
