#pragma once

#include <deque>
#include <vector>

#include "runtime/pools/campaign.hpp"
#include "runtime/pools/protocol.hpp"

namespace lqc::runtime {

/// A manager's letters: see protocol.hpp. It reads tasks in place and leaves results as bytes. So
/// it needs nothing of the heap, and the deputy can use it while the manager runs a task.
class Dealer {
 public:
  Dealer(Campaign& campaign, Agenda& agenda, BatchSizer::Manager manager);

  /// Everybody gets a first batch before anybody gets a second. Returns this rank's, if it
  /// `wants_own`.
  TaskRange deal(bool wants_own);
  /// Reads the reports that have come, and records their results. False if there were none.
  bool collect();
  /// The same, once there is one.
  void wait();
  void stop_workers();

  BatchSizer sizer;
  std::deque<ByteBuffer> results;  ///< Letters that the agenda is still to accept.

 private:
  struct Worker {
    Rank rank = 0;
    std::int64_t batches = 0;
    std::int64_t tasks = 0;  ///< That it has not yet reported.
    bool is_listed_as_low = false;
    bool is_listed_for_recall = false;
  };

  Worker& worker_at(int position) { return workers_[static_cast<std::size_t>(position)]; }
  TaskRange take_batch() { return pool_.take(sizer.size(pool_.size())); }
  TaskRange take_own();
  void give_batch(Worker& worker);
  void recall();
  void order(const Worker& worker, FarmHeader::Kind kind);
  void update_lists(Worker& worker);
  void read(Mailbox::Letter letter);

  Campaign& campaign_;
  Mailbox& mailbox_;
  const Agenda& agenda_;
  TaskPool& pool_;
  std::int64_t longest_seeing_off_;
  bool is_alone_;
  std::vector<Worker> workers_;  ///< By position in S.
  // With these lists, no step but the first and the last looks at every worker.
  std::deque<Worker*> idle_;
  std::deque<Worker*> low_;  ///< They had one batch left when they were listed.
  std::vector<Worker*> to_recall_;
};

}  // namespace lqc::runtime
