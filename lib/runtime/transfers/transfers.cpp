#include "runtime/transfers/transfers.hpp"

#include <algorithm>
#include <utility>

#include "runtime/state.hpp"
#include "runtime/transfers/reductions.hpp"

namespace lqc::runtime {

void Transfers::take_over() {
  shift_.reset();
  if (deputy_error_) [[unlikely]] {
    is_ending_ = true;
    std::rethrow_exception(std::exchange(deputy_error_, nullptr));
  }
}

template <class IsDue>
void Transfers::end_through(const IsDue& is_due) {
  take_over();
  std::size_t count = queue_.size() - posted_;
  while (count > 0 && !is_due(*queue_[count - 1])) --count;
  if (count == 0) return;
  const Step* const running = state_.running();
  is_ending_ = true;
  for (; count > 0; --count) end_oldest();
  is_ending_ = false;
  state_.act_for(running);
}

void Transfers::end_oldest() {
  Transfer& oldest = *queue_.front();
  state_.act_for(oldest.step);
  Transport& transport = state_.endpoint.transport();
  // MPI moves whatever has been started while it waits. What has not, only a look will start. An
  // observer would charge those looks to the wrong line, and the simulator would see no deadlock.
  const auto is_stalled = [](const Transfer* later) {
    return later->has_more_to_start() && later->needs_attention();
  };
  const auto others_are_stalled = [&] {
    return std::any_of(queue_.begin() + 1, queue_.end(), is_stalled);
  };
  if (others_are_stalled() && state_.observer == nullptr &&
      transport.threads() != Threads::Simulated) {
    for (const std::int64_t start = transport.now();
         others_are_stalled() && !oldest.advance(Pace::Look);) {
      const Endpoint::Waiting waiting(state_.endpoint, oldest.awaited());
      look(Pace::Look);
      transport.rest(transport.now() - start);
    }
  }
  oldest.advance(Pace::Wait);
  queue_.erase(queue_.begin());
  oldest.deliver(state_.frame());
}

void Transfers::make_way_for(const Transfer& transfer) {
  const Transfer* const oldest = queue_.size() >= kMostInFlight ? queue_.front() : nullptr;
  end_through([&](const Transfer& each) { return &each == &transfer || &each == oldest; });
}

void Transfers::before_sending_to(Rank rank) {
  end_through([&](const Transfer& each) { return !each.is_known_to(rank); });
}

void Transfers::before_reducing_among(const Group& members) {
  end_through([&](const Transfer& each) { return !each.tells_only_of(members); });
}

void Transfers::wait_for_all() {
  end_through([](const Transfer& /*each*/) { return true; });
}

void Transfers::wait_for(std::span<const network::Register> results) {
  end_through([&](const Transfer& each) {
    return std::ranges::any_of(results, [&](auto reg) { return each.writes(reg.index); });
  });
}

void Transfers::add(Transfer& transfer) {
  queue_.push_back(&transfer);
  if (!is_held_up(queue_.size() - 1)) transfer.advance(Pace::Start);
}

void Transfers::post(Transfer& transfer) {
  ++posted_;
  add(transfer);
}

void Transfers::claim(const Step* step) {
  take_over();
  queue_[queue_.size() - posted_--]->step = step;
}

void Transfers::close_row() {
  Reductions& row = *std::exchange(open_row, nullptr);
  before_reducing_among(row.members());
  state_.act_for(row.step);
  row.close();
  add(row);
}

bool Transfers::is_held_up(std::size_t index) const {
  const Rank lane = queue_[index]->lane();
  return std::ranges::any_of(std::span(queue_).first(index), [&](const Transfer* earlier) {
    // A receive probes for a message with any tag, and would find a face that nobody has taken.
    const bool may_take_face = lane >= 0 && earlier->lane() == Transfer::kHalos;
    return earlier->has_more_to_start() && (earlier->lane() == lane || may_take_face);
  });
}

void Transfers::look(Pace pace) {
  for (std::size_t i = 0; i < queue_.size(); ++i) {
    if (!is_held_up(i)) queue_[i]->advance(pace);
  }
}

bool Transfers::needs_attention() const {
  return std::ranges::any_of(queue_, &Transfer::needs_attention);
}

void Transfers::attend() {
  take_over();
  if (state_.observer != nullptr || !needs_attention()) return;
  const Transport& transport = state_.endpoint.transport();
  // The simulator has no threads, so it takes one look of the kind that a deputy would.
  look(transport.threads() == Threads::Simulated ? Pace::LookAside : Pace::Look);
  looks_ = 0;
  if (needs_attention() && transport.may_change_threads()) shift_.emplace(deputy_, duty_);
}

// Each call of MPI moves only a part of a long message.
std::chrono::nanoseconds Transfers::stand_in() noexcept {
  constexpr int kLooksInARow = 4;
  try {
    for (int i = 0; i < kLooksInARow && !deputy_error_ && needs_attention(); ++i) {
      look(Pace::LookAside);
    }
  } catch (...) {
    deputy_error_ = std::current_exception();
  }
  // Each look interrupts the rank, so they grow rarer as the work goes on.
  constexpr int kLooksAtEachPace = 16;
  constexpr int kSlowest = 4;
  looks_ = std::min(looks_ + 1, (kSlowest - 1) * kLooksAtEachPace);
  return kBetweenLooks * (1 + looks_ / kLooksAtEachPace);
}

void Transfers::wind_up() {
  try {
    shift_.reset();
    // What follows a transfer that failed would never have been started.
    if (!is_ending_) {
      if (open_row != nullptr) close_row();
      wait_for_all();
    }
  } catch (const std::exception&) {  // The first failure is the one to report.
  }
  queue_.clear();
  posted_ = 0;
  open_row = nullptr;
  is_ending_ = false;
}

}  // namespace lqc::runtime
