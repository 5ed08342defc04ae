#pragma once

#include <array>
#include <vector>

#include "core/collective.hpp"
#include "local/machine/machine.hpp"
#include "runtime/observer.hpp"
#include "runtime/pools/deputy.hpp"
#include "runtime/pools/mailbox.hpp"
#include "runtime/wire/channel.hpp"

namespace lqc::runtime {

/// The groups that a collective works in. Making them is set arithmetic, so each statement keeps
/// them. Only those that are used get a communicator.
struct Parties {
  Parties(const core::RankSet& members, const core::RankSet& other, Rank self);

  Group members;  ///< S
  Group other;    ///< L or To. It may be empty.
  Group all;      ///< Both.
  /// L, or the first of To, or better the first that is also in S.
  Rank root;
  Group members_and_root;
  Group other_and_first_member;
  /// Among the members, if To is within them: its position, or kEveryMember if it is several.
  int reduction_root;

  bool other_within_members() const { return all.size() == members.size(); }
  bool members_within_other() const { return all.size() == other.size(); }
};

/// What the collectives of one rank share, so that they allocate nothing but their results.
struct Workspace {
  Workspace(Channel& channel, local::Machine& machine)
      : channel(channel), machine(machine), mailbox(channel.endpoint()) {}

  Channel& channel;
  local::Machine& machine;
  /// See core::CollectiveOp. Those that this rank does not hold are empty or stale.
  std::array<local::Value, 4> operands;
  std::vector<std::uint64_t> sizes;
  std::vector<std::uint64_t> received_sizes;
  Layout layout;
  Layout received_layout;

  // For pools.
  Mailbox mailbox;
  FarmObserver* farm_observer = nullptr;
  journal::Journal* journal = nullptr;
  std::atomic<const RunningTask*> task = nullptr;
  std::optional<bool> may_use_deputy;  ///< Found out when it is first needed.
  Deputy deputy;
  std::size_t team_farms = 0;  ///< In progress.
};

// Each is called by all of Parties::all, and returns the result where this rank holds it. The
// comments give the communication, for values below the longest message.

/// An MPI_Scatter of the sizes, then MPI_Scatterv.
local::Value scatter(Workspace& work, Parties& parties, const local::Shape* array);

/// An MPI_Gather of the sizes, then MPI_Gatherv. If To includes S they are MPI_Allgather and
/// MPI_Allgatherv, and if it is another set a broadcast follows.
local::Value gather(Workspace& work, Parties& parties, const local::Shape* array);

/// MPI_Reduce, or MPI_Allreduce if To is a set within S. For arrays, an MPI_Allreduce of the
/// lengths comes first. A function is applied up a binomial tree of messages. If To is not within
/// S, or a function was applied, the first member then sends or broadcasts the result.
local::Value reduce(Workspace& work, Parties& parties, core::Reduction reduction,
                    const local::Shape* shape);

/// MPI_Scan, after the same check of lengths. With a function, log2(size) exchanges.
local::Value scan(Workspace& work, Parties& parties, core::Reduction reduction);

/// MPI_Sendrecv, or for a value without a fixed size MPI_Isend, MPI_Probe and MPI_Recv.
local::Value shift(Workspace& work, Parties& parties);
local::Value rotate(Workspace& work, Parties& parties);

/// MPI_Alltoall. If the elements have no fixed size, that is of the sizes, and then the short ones
/// go by MPI_Alltoallv and the long ones point to point.
local::Value all_to_all(Workspace& work, Parties& parties);

/// Gives this rank's team, as a `locs`, after 2 log2(size) exchanges of a few keys each.
local::Value find_team(Workspace& work, Parties& parties);

/// An MPI_Issend to each member that has a value coming, and one MPI_Ibarrier.
local::Value exchange(Workspace& work, Parties& parties);

}  // namespace lqc::runtime
