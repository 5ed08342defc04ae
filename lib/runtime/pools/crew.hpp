#pragma once

// In a farm over teams, one member of each team is its *leader*: the manager if that is in the
// team, and else the first. The leaders are the workers of an ordinary farm. A leader broadcasts
// each task to its team, and reports the result once every member has ended it.

#include <functional>
#include <string>

#include "runtime/collectives/collective.hpp"

namespace lqc::runtime {

/// The operands of a farm over teams, as one rank has them. They cannot stay in the Workspace,
/// which the tasks use for collectives of their own.
struct TeamJob {
  local::Value tasks;  ///< At the manager.
  core::RankSet team;  ///< Empty outside S.
  const local::Shape* task = nullptr;
  const local::Shape* results = nullptr;
  /// These two are for members. The first runs `solve` on a task.
  std::function<local::Value(local::Value)> solve;
  std::function<std::string(journal::Journal&)> digest;
};

/// One rank's part in a farm over teams.
class Crew {
 public:
  /// It is collective: an MPI_Gather tells the manager who leads. It keeps the references.
  Crew(Workspace& work, Parties& parties, const TeamJob& job);
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  ~Crew() { --work_.team_farms; }

  const TeamJob& job() const { return job_; }
  bool leads() const { return leader_ == work_.machine.rank(); }
  /// All of them at the manager. Another rank has only its own.
  const Group& leaders() const { return leaders_; }
  Tag report_tag() const {
    return static_cast<Tag>(static_cast<std::size_t>(Tag::TeamReport) + depth_);
  }
  /// Whether a task of another farm has started this one.
  bool is_nested() const { return depth_ > 0; }
  /// Collective over the team. The leader gets a digest of what all its members have captured.
  std::string digest(journal::Journal& journal);

  /// For a leader, with `dismiss` after the last task.
  local::Value run(local::Value task, std::int64_t index);
  void dismiss();
  /// For any other member. It returns when it is dismissed.
  void follow();

  // A task may run a pool, and the deputy deals while a task sends. So these are not the rank's.
  Mailbox mailbox;
  Codec codec;
  Deputy deputy;

 private:
  static constexpr std::int64_t kDismissed = -1;

  core::RankSet find_leaders(Parties& parties) const;
  std::int64_t announce(std::int64_t index);
  local::Value solve(local::Value task, std::int64_t index);

  Workspace& work_;
  const TeamJob& job_;
  std::size_t depth_;
  Group team_;
  Rank leader_;
  Group leaders_;
};

}  // namespace lqc::runtime
