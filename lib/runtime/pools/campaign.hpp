#pragma once

// What `farm` and `steer` share.

#include <optional>

#include "journal/journal.hpp"
#include "local/values/walk.hpp"
#include "runtime/pools/crew.hpp"
#include "runtime/pools/task.hpp"
#include "runtime/pools/task_pool.hpp"

namespace lqc::runtime {

/// One rank's part in one run of a pool that has a manager.
class Campaign {
 public:
  /// With a journal it is collective: an MPI_Gather tells the manager what the workers' functions
  /// have captured. Only the manager gives `result`, since it may not have the function.
  Campaign(Workspace& work, Parties& parties, core::CollectiveOp op, Span call,
           const local::Shape* result);
  Campaign(Workspace& work, Parties& parties, Crew& crew, Span call);
  Campaign(const Campaign&) = delete;
  Campaign& operator=(const Campaign&) = delete;
  ~Campaign();

  /// Runs a task here, and leaves its record with the scribe.
  local::Value run(local::Value task, std::int64_t index) {
    if (scribe) scribe->begin(index, task);
    local::Value result = crew != nullptr ? crew->run(std::move(task), index)
                                          : run_task(work, op, std::move(task), index);
    if (scribe) scribe->end(result);
    return result;
  }

  Workspace& work;
  const Group& members;  ///< At the manager of a farm over teams, only their leaders.
  const Rank manager;
  const core::CollectiveOp op;
  Crew* const crew = nullptr;  ///< Of a farm over teams.
  Mailbox& mailbox;
  Codec& codec;
  Deputy& deputy;
  const Tag report_tag = Tag::Report;
  const local::Shape* task_shape;
  const local::Shape* result_shape;
  FarmCount count;
  std::optional<journal::Scribe> scribe;  ///< On the members, if the pool is journalled.
  std::optional<journal::Ledger> ledger;  ///< On the manager, likewise.

 private:
  /// The manager says why not.
  bool is_journalled(Span call, bool is_in_task) const;
  /// `digest` is empty on a rank that reports no results.
  void open_journal(Group& all, Span call, const std::string& digest);
};

/// A manager's tasks, each with a number.
class Agenda {
 public:
  explicit Agenda(Campaign& campaign) : undealt(0, campaign.members.size()), campaign_(campaign) {}
  Agenda(const Agenda&) = delete;
  Agenda& operator=(const Agenda&) = delete;
  virtual ~Agenda() = default;

  /// It counts no reference, so that the deputy may call it.
  virtual local::View task(std::int64_t index) const = 0;
  /// It may add tasks.
  virtual void accept(std::int64_t index, local::Value result) = 0;

  TaskPool undealt;
  std::int64_t missing = 0;  ///< The tasks that were added and have no result yet.

 protected:
  void add(TaskRange tasks) {
    undealt.add(tasks);
    missing += tasks.count;
  }
  Campaign& campaign() const { return campaign_; }

 private:
  Campaign& campaign_;
};

/// Until every task of the agenda has its result.
void run_manager(Campaign& campaign, Agenda& agenda);
void run_worker(Campaign& campaign);

}  // namespace lqc::runtime
