#include <map>
#include <unordered_map>

#include "runtime/pools/campaign.hpp"
#include "runtime/pools/pools.hpp"

namespace lqc::runtime {
namespace {

using local::Value;

class SteerAgenda final : public Agenda {
 public:
  explicit SteerAgenda(Campaign& campaign)
      : Agenda(campaign),
        state(std::move(campaign.work.operands[2])),
        next_(campaign.work.operands[3]) {
    offer(std::exchange(campaign.work.operands[0], Value()));
    replay();
  }

  local::View task(std::int64_t index) const override { return local::View::of(tasks_.at(index)); }

  void accept(std::int64_t index, Value result) override {
    advance(std::move(tasks_.extract(index).mapped()), std::move(result));
    replay();
  }

  Value state;

 private:
  struct Replay {
    Value task;
    Value result;
  };

  void offer(const Value& tasks) {
    for (std::size_t i = 0; i < tasks.size(); ++i, ++offered_) {
      Value task = tasks.at(i);
      if (auto recorded = campaign().ledger ? campaign().ledger->reuse(task) : std::nullopt) {
        replays_.emplace(recorded->order, Replay{std::move(task), std::move(recorded->result)});
      } else {
        tasks_.emplace(offered_, std::move(task));
        add({offered_, 1});
      }
    }
    campaign().count.tasks.store(offered_, std::memory_order_relaxed);
  }

  void advance(Value task, Value result) {
    const std::array<local::Argument, 3> arguments{{{&state}, {&task, true}, {&result, true}}};
    offer(campaign().work.machine.call(next_, arguments));
  }

  /// Always the earliest record whose task has been asked for. That is the recorded order, and it
  /// also finds a use for the records that descend from a damaged one, once that has run again.
  void replay() {
    while (!replays_.empty()) {
      Replay earliest = std::move(replays_.extract(replays_.begin()).mapped());
      advance(std::move(earliest.task), std::move(earliest.result));
      campaign().count.add_reused();
    }
  }

  const Value& next_;
  std::int64_t offered_ = 0;
  std::unordered_map<std::int64_t, Value> tasks_;  ///< Those with no result yet.
  std::map<std::size_t, Replay> replays_;
};

}  // namespace

Value steer(Workspace& work, Parties& parties, Span call) {
  const bool is_manager = parties.root == work.machine.rank();
  Campaign campaign(work, parties, core::CollectiveOp::Steer, call,
                    is_manager ? work.operands[3].shape()->parameters().back() : nullptr);
  if (!is_manager) {
    run_worker(campaign);
    return {};
  }
  SteerAgenda agenda(campaign);
  run_manager(campaign, agenda);
  return std::move(agenda.state);
}

}  // namespace lqc::runtime
