#pragma once

#include <cstdint>
#include <list>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "runtime/transport.hpp"
#include "sim/scheduler.hpp"
#include "sim/traffic.hpp"

namespace lqc::sim {

/// When a member may leave a collective. MPI allows either.
enum class CollectiveMode : std::uint8_t {
  Mixed,          ///< Each collective is one of the other two, by the seed.
  Eager,          ///< As soon as the data that it needs is there.
  Synchronizing,  ///< When every member has come.
};

/// One member's part in a collective.
struct Contribution {
  enum class Kind : std::uint8_t {
    Open,
    Close,
    Barrier,
    Broadcast,
    Scatter,
    Gather,
    AllToAll,
    Reduce,
    Scan,
    StartedBarrier
  };
  /// What all members must agree on.
  struct Signature {
    Kind kind = Kind::Barrier;
    int root = runtime::kEveryMember;
    std::optional<std::size_t> size;  ///< Of a block. None if they vary.
    runtime::Operation operation;
    friend bool operator==(const Signature&, const Signature&) = default;
  };

  Signature signature;
  runtime::Bytes sent;
  const runtime::Layout* sent_layout = nullptr;
  std::byte* received = nullptr;
  std::size_t received_size = 0;  ///< Of one block, if there is no layout.
  const runtime::Layout* received_layout = nullptr;
};

/// The simulator's communicators, and the collectives on them. `self` is always the running rank.
class Collectives {
 public:
  Collectives(Scheduler& scheduler, Traffic& traffic, Rank ranks, CollectiveMode mode);
  Collectives(const Collectives&) = delete;
  Collectives& operator=(const Collectives&) = delete;
  ~Collectives();

  static runtime::Communicator whole() { return {}; }
  std::size_t size(runtime::Communicator communicator) const;
  int position(Rank self, runtime::Communicator communicator) const;
  Rank member(runtime::Communicator communicator, int position) const;

  runtime::Communicator open(Rank self, const core::RankSet& members);
  /// Never blocks, so that destructors can call it.
  void close(Rank self, runtime::Communicator communicator);
  /// Returns how many bytes it delivered to `self`.
  std::size_t take_part(Rank self, runtime::Communicator communicator,
                        const Contribution& contribution);

  /// A barrier that does not block. It lasts until `test_barrier` is true.
  void start_barrier(Rank self, runtime::Communicator communicator);
  bool test_barrier(Rank self);
  std::string describe_barrier(Rank self) const;

  /// Describes a collective that some member never came to, if there is one.
  std::optional<std::string> leftover() const;

 private:
  struct Round;
  struct Team;
  struct Started {
    runtime::Communicator communicator{};
    Round* round = nullptr;
  };

  runtime::Communicator add_team(const core::RankSet& members);
  Team& team(runtime::Communicator communicator) const;
  Round& arrive(Team& team, int position, const Contribution& contribution);
  void count(const Contribution::Signature& signature);
  std::size_t collect(const Round& round, int position, const Contribution& contribution);
  void leave(runtime::Communicator communicator, Round& round);

  Scheduler& scheduler_;
  Traffic& traffic_;
  CollectiveMode mode_;
  std::map<runtime::Communicator, std::unique_ptr<Team>> teams_;
  std::uintptr_t teams_made_ = 0;
  std::map<core::RankSet, runtime::Communicator> opening_;
  std::vector<std::uint64_t> open_on_rank_;
  std::map<Rank, Started> started_;
};

}  // namespace lqc::sim
