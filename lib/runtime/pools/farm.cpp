#include "runtime/pools/campaign.hpp"
#include "runtime/pools/pools.hpp"

namespace lqc::runtime {
namespace {

using local::Value;

class FarmAgenda final : public Agenda {
 public:
  FarmAgenda(Campaign& campaign, const Value& tasks, const local::Shape* shape)
      : Agenda(campaign),
        results(Value::uninitialized(shape, tasks.size())),
        tasks_(local::View::of(tasks)) {
    if (!campaign.ledger) {
      add({0, static_cast<std::int64_t>(tasks.size())});
      return;
    }
    for (std::size_t i = 0; i < tasks.size(); ++i) {
      if (auto recorded = campaign.ledger->reuse(tasks.at(i))) {
        results.set(i, std::move(recorded->result));
        campaign.count.add_reused();
      } else {
        add({static_cast<std::int64_t>(i), 1});
      }
    }
  }

  local::View task(std::int64_t index) const override {
    return tasks_[static_cast<std::size_t>(index)];
  }
  void accept(std::int64_t index, Value result) override {
    results.set(static_cast<std::size_t>(index), std::move(result));
  }

  Value results;

 private:
  local::Parts tasks_;
};

/// It needs no clock and no batches.
Value farm_alone(Campaign& campaign, const Value& tasks, const local::Shape* shape) {
  Value results = Value::uninitialized(shape, tasks.size());
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    results.set(i, campaign.run(tasks.at(i), static_cast<std::int64_t>(i)));
    campaign.count.done.store(static_cast<std::int64_t>(i) + 1, std::memory_order_relaxed);
  }
  return results;
}

}  // namespace

Value farm(Workspace& work, Parties& parties, Span call, const local::Shape* results) {
  const bool is_manager = parties.root == work.machine.rank();
  Campaign campaign(work, parties, core::CollectiveOp::Farm, call,
                    is_manager ? results->element() : nullptr);
  if (!is_manager) {
    run_worker(campaign);
    return {};
  }
  const Value& tasks = work.operands[0];
  if (parties.all.size() == 1 && !campaign.ledger) return farm_alone(campaign, tasks, results);
  FarmAgenda agenda(campaign, tasks, results);
  run_manager(campaign, agenda);
  return std::move(agenda.results);
}

Value farm_of_teams(Workspace& work, Parties& parties, Span call, const TeamJob& job) {
  Crew crew(work, parties, job);
  Campaign campaign(work, parties, crew, call);
  Value results;
  if (parties.root == work.machine.rank()) {
    FarmAgenda agenda(campaign, job.tasks, job.results);
    run_manager(campaign, agenda);
    results = std::move(agenda.results);
  } else {
    crew.leads() ? run_worker(campaign) : crew.follow();
  }
  if (crew.leads()) crew.dismiss();
  return results;
}

}  // namespace lqc::runtime
