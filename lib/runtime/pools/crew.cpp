#include "runtime/pools/crew.hpp"

#include <fmt/format.h>

#include "journal/digest.hpp"
#include "runtime/limits.hpp"
#include "runtime/pools/task.hpp"

namespace lqc::runtime {
namespace {

static_assert(static_cast<std::size_t>(Tag::TeamReport) + kMaxNestedFarms <= UINT8_MAX);

std::size_t checked_depth(std::size_t farms) {
  if (farms < kMaxNestedFarms) return farms;
  throw local::RunError(fmt::format(
      "the recursion is too deep, or never ends: {} farms over teams are in progress", farms));
}

Rank leader_of(const core::RankSet& team, Rank manager) {
  if (team.empty()) return kNoRank;
  return team.contains(manager) ? manager : team.intervals().front().begin;
}

}  // namespace

Crew::Crew(Workspace& work, Parties& parties, const TeamJob& job)
    : mailbox(work.channel.endpoint()),
      codec(work.machine.shapes(), work.channel.endpoint().ranks()),
      work_(work),
      job_(job),
      depth_(checked_depth(work.team_farms)),
      team_(job.team, work.machine.rank()),
      leader_(leader_of(job.team, parties.root)),
      leaders_(find_leaders(parties), work.machine.rank()) {
  ++work.team_farms;
}

core::RankSet Crew::find_leaders(Parties& parties) const {
  const std::string marks =
      gather_text(work_.channel.endpoint(), parties.all, parties.root, leads() ? "+" : "-");
  if (marks.empty()) return core::RankSet::of(leader_);
  std::vector<core::RankSet::Interval> leaders;
  for (std::size_t at = marks.find('+'); at != marks.npos; at = marks.find('+', at + 1)) {
    const Rank rank = parties.all.member(static_cast<int>(at));
    leaders.push_back({rank, rank + 1});
  }
  return core::RankSet::covering(std::move(leaders));
}

std::string Crew::digest(journal::Journal& journal) {
  if (!team_.has_self()) return "";
  const std::string own = job_.digest(journal);
  const std::string all = gather_text(work_.channel.endpoint(), team_, leader_, own);
  if (!leads()) return "";
  // Unless the members differ, it does not depend on how many they are.
  const bool are_alike = all.substr(own.size()) == all.substr(0, all.size() - own.size());
  return are_alike ? own : journal::digest_of(all);
}

std::int64_t Crew::announce(std::int64_t index) {
  if (team_.size() == 1) return index;
  Lease(work_.channel.endpoint(), team_)
      .broadcast(team_.position_of(leader_), mutable_bytes_of(index));
  return index;
}

local::Value Crew::solve(local::Value task, std::int64_t index) {
  const local::Value kept = is_cheap_to_keep(task) ? task : local::Value();
  const RunningTask running{core::CollectiveOp::Farm, index, kept.empty() ? nullptr : &kept};
  const ShownTask shown(work_, &running);
  local::Value result;
  try {
    result = job_.solve(std::move(task));
  } catch (const local::RunError& error) {
    fail_in_task(error, running);
  }
  // A task must not be recorded as done while a member may still be writing its files, or fail.
  if (team_.size() > 1) Lease(work_.channel.endpoint(), team_).catch_up();
  return result;
}

local::Value Crew::run(local::Value task, std::int64_t index) {
  announce(index);
  work_.channel.broadcast(team_, task);
  return solve(std::move(task), index);
}

void Crew::dismiss() {
  announce(kDismissed);
}

void Crew::follow() {
  for (std::int64_t index = 0; (index = announce(0)) != kDismissed;) {
    local::Value task;
    work_.channel.receive_broadcast(team_, leader_, job_.task, task);
    solve(std::move(task), index);
  }
}

}  // namespace lqc::runtime
