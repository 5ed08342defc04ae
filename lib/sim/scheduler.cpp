#include "sim/scheduler.hpp"

#include <array>
#include <utility>

namespace lqc::sim {
namespace {

/// Unwinds a rank. It is no std::exception, so that nothing takes it for a failure.
struct Cancelled {};

constexpr std::array<std::uint64_t, 4> kYieldsInEight{0, 8, 4, 1};
constexpr std::uint64_t kLaggardsOdds = 256;

}  // namespace

Scheduler::Scheduler(Rank ranks, std::uint64_t seed, std::size_t stack_bytes)
    : random_state_(seed), yields_in_eight_(kYieldsInEight[seed % kYieldsInEight.size()]) {
  for (Rank rank = 0; rank < ranks; ++rank) {
    tasks_.push_back(std::make_unique<Task>(stack_bytes));
    ready_.push_back(rank);
  }
}

Scheduler::~Scheduler() {
  cancelling_ = true;
  for (running_ = 0; running_ < static_cast<Rank>(tasks_.size()); ++running_) {
    try {
      if (fibre(running_).busy()) fibre(running_).resume();
    } catch (...) {  // The run already has its outcome.
    }
  }
}

void Scheduler::run(std::function<void(Rank)> body) {
  body_ = std::move(body);
  while (!ready_.empty() && !halted_) {
    std::swap(ready_[random(ready_.size())], ready_.back());
    // It has a turn now and then all the same, since the others may be polling for it.
    if (ready_.back() == laggard && ready_.size() > 1 && random(kLaggardsOdds) != 0) continue;
    running_ = ready_.back();
    ready_.pop_back();
    Task& next = task(running_);
    if (next.fibre.busy()) {
      next.fibre.resume();
    } else {
      next.job = [this] { body_(running_); };
      next.fibre.start(next.job);
    }
  }
}

std::optional<std::string> Scheduler::wait_of(Rank rank) const {
  const Task& waiting = task(rank);
  return waiting.blocked_on ? std::optional(waiting.blocked_on()) : std::nullopt;
}

// SplitMix64. The standard distributions differ between libraries, and a seed must not.
std::uint64_t Scheduler::random(std::uint64_t bound) {
  std::uint64_t bits = random_state_ += 0x9e3779b97f4a7c15U;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return (bits ^ (bits >> 31U)) % bound;
}

void Scheduler::yield() {
  ready_.push_back(running_);
  suspend();
}

void Scheduler::maybe_yield() {
  if (halted_ || random(8) < yields_in_eight_) yield();
}

void Scheduler::block(std::function<std::string()> describe) {
  task(running_).blocked_on = std::move(describe);
  suspend();
}

void Scheduler::suspend() {
  if (!cancelling_) fibre(running_).suspend();
  if (cancelling_) throw Cancelled{};
}

void Scheduler::wake(Rank rank) {
  if (std::exchange(task(rank).blocked_on, nullptr)) ready_.push_back(rank);
}

void Scheduler::halt(std::string reason) {
  if (!halted_ && !cancelling_) halted_ = Halt{running_, std::move(reason)};
}

}  // namespace lqc::sim
