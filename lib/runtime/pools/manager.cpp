// The manager of a `farm` or a `steer`. If it is a member it runs tasks too, and two things keep
// the pool going meanwhile. The deputy deals tasks and records results. And while the task only
// waits, in `sleep` or for a program, the manager's own thread does all of its job, `next`
// included.

#include <algorithm>
#include <exception>

#include "core/program.hpp"
#include "os/system.hpp"
#include "runtime/pools/dealer.hpp"

namespace lqc::runtime {
namespace {

using local::Value;
using std::chrono::nanoseconds;

bool can_have_deputy(Workspace& work) {
  const Threads threads = work.channel.endpoint().transport().threads();
  if (threads != Threads::InTurn && threads != Threads::AtOnce) return false;
  const core::Program& program = work.machine.code().program();
  // To send a host's object is to call the host, and an extern may be calling MPI itself.
  const auto is_hosts = [](const auto& type) { return type.form == core::DataType::Form::Extern; };
  const auto is_extern = [](const auto& it) { return it.origin == core::Function::Origin::Extern; };
  return std::none_of(program.data_types.begin(), program.data_types.end(), is_hosts) &&
         (threads == Threads::AtOnce ||
          std::none_of(program.functions.begin(), program.functions.end(), is_extern));
}

bool works_among_others(const Campaign& campaign) {
  return campaign.members.has_self() && campaign.members.size() > 1;
}

class PoolManager {
 public:
  PoolManager(Campaign& campaign, Agenda& agenda)
      : campaign_(campaign),
        work_(campaign.work),
        transport_(work_.channel.endpoint().transport()),
        agenda_(agenda),
        has_deputy_(works_among_others(campaign) && may_use_deputy()),
        has_chore_(works_among_others(campaign) && transport_.threads() != Threads::Simulated),
        dealer_(campaign, agenda, attention()) {}

  void run() {
    while (agenda_.missing > 0) {
      if (const TaskRange own = dealer_.deal(campaign_.members.has_self()); own.count == 0) {
        dealer_.wait();
      } else {
        work_for_a_while(own);
        dealer_.collect();
      }
      accept_reports();
    }
    dealer_.stop_workers();
  }

 private:
  bool may_use_deputy() {
    // A team's task is itself in MPI much of the time.
    if (campaign_.crew != nullptr && transport_.threads() != Threads::AtOnce) return false;
    if (!work_.may_use_deputy) work_.may_use_deputy = can_have_deputy(work_);
    return *work_.may_use_deputy;
  }

  BatchSizer::Manager attention() const {
    if (!campaign_.members.has_self()) return BatchSizer::Manager::Free;
    // Large batches would keep a `steer` from acting on its results.
    const bool is_prompt = has_deputy_ || campaign_.op == core::CollectiveOp::Steer;
    return is_prompt ? BatchSizer::Manager::Covered : BatchSizer::Manager::Deaf;
  }

  void accept(std::int64_t index, Value result) {
    --agenda_.missing;
    agenda_.accept(index, std::move(result));
  }

  void accept_reports() {
    for (; !dealer_.results.empty(); dealer_.results.pop_front()) {
      Bytes content = dealer_.results.front().bytes();
      for (TaskRange tasks = FarmHeader::read(content).tasks; tasks.count > 0;) {
        accept(tasks.take_front(1).first, campaign_.codec.decode(campaign_.result_shape, content));
      }
    }
  }

  /// What it does not get to goes back, so that an idle worker can have it.
  void work_for_a_while(TaskRange own) {
    TaskRange finished = own.take_front(0);
    const std::int64_t time = run_covered(own);
    finished.count = static_cast<std::int64_t>(own_results_.size());
    agenda_.undealt.put_back(own);
    dealer_.sizer.record(finished.count, time);
    dealer_.sizer.record_absence(time);
    campaign_.count.add_done(finished.count);
    if (campaign_.ledger) {
      campaign_.ledger->add(campaign_.scribe->take());
      campaign_.ledger->flush();
    }
    // Results are accepted in the order of their records, so first those that the deputy took in.
    accept_reports();
    for (Value& result : own_results_) accept(finished.take_front(1).first, std::move(result));
    own_results_.clear();
  }

  std::int64_t run_covered(TaskRange& own) {
    const std::int64_t start = last_news_ = transport_.now();
    std::int64_t time = 0;
    try {
      std::optional<Deputy::Shift> shift;
      std::optional<os::WhileWaiting> chore;
      if (has_deputy_) shift.emplace(campaign_.deputy, duty_);
      if (has_chore_) chore.emplace(chore_);
      for (; own.count > 0 && time < kMailInterval; time = transport_.now() - start) {
        const std::int64_t index = own.take_front(1).first;
        own_results_.push_back(campaign_.run(agenda_.task(index).to_value(), index));
        // The simulator's clock does not see how long a task takes, and a result must not wait.
        if (campaign_.ledger && transport_.threads() == Threads::Simulated) break;
      }
    } catch (const local::RunError&) {
      if (!failure_) throw;
    }
    if (failure_) std::rethrow_exception(failure_);
    return time;
  }

  /// Gives the time until the next look, which is longer the longer that nothing has come.
  nanoseconds look_in(bool may_use_heap, std::int64_t shortest_nap) {
    constexpr std::int64_t kLongestNap = 4'000'000;
    try {
      if (!failure_ && (dealer_.collect() || (may_use_heap && !dealer_.results.empty()))) {
        if (may_use_heap) accept_reports();
        dealer_.deal(false);
        last_news_ = transport_.now();
      }
    } catch (const std::exception&) {
      failure_ = std::current_exception();
    }
    return nanoseconds(std::clamp((transport_.now() - last_news_) / 32, shortest_nap, kLongestNap));
  }

  nanoseconds look_in_from_task() {
    const auto lock = campaign_.deputy.hold_off();
    const ShownTask none(work_, nullptr);
    const nanoseconds nap = look_in(true, kMailInterval);
    // It is not the task's failure, and `run_covered` throws it as it was.
    if (failure_) throw local::RunError("the pool has failed");
    return nap;
  }

  Campaign& campaign_;
  Workspace& work_;
  Transport& transport_;
  Agenda& agenda_;
  bool has_deputy_;
  bool has_chore_;
  Dealer dealer_;
  std::vector<Value> own_results_;
  std::int64_t last_news_ = 0;
  std::exception_ptr failure_;  ///< Met while a task was running.
  // The deputy may share a core with the task, so it looks less often.
  const Deputy::Duty duty_ = [this] { return look_in(false, 10 * kMailInterval); };
  const os::WhileWaiting::Chore chore_ = [this] { return look_in_from_task(); };
};

}  // namespace

void run_manager(Campaign& campaign, Agenda& agenda) {
  PoolManager(campaign, agenda).run();
}

}  // namespace lqc::runtime
