#pragma once

#include <cstdint>
#include <vector>

#include "runtime/endpoint.hpp"
#include "runtime/steps/step.hpp"

namespace lqc::runtime {

/// How far a transfer is to be moved on.
enum class Pace : std::uint8_t {
  Start,  ///< It starts what it can without a look at the network.
  Look,   ///< As far as it can without waiting.
  /// The same, on the deputy's thread. The heap is not safe for threads, so it makes no value.
  LookAside,
  Wait,  ///< To its end.
};

/// No MPI holds a shorter message back until its receiver is ready.
inline constexpr std::size_t kEagerBytes = 2048;

/// Sends and receives of any length that have been started.
class Requests {
 public:
  void send(Endpoint& endpoint, Rank to, Tag tag, Bytes data);
  void receive(Endpoint& endpoint, Rank from, Tag tag, MutableBytes data);
  /// Whether all have ended.
  bool end(Endpoint& endpoint, Pace pace);
  bool empty() const { return started_.empty(); }
  /// Of the oldest that has not ended.
  Rank peer() const { return empty() ? kNoRank : started_[ended_].peer; }

 private:
  struct Started {
    Rank peer;
    Request request;
  };

  std::vector<Started> started_;
  std::size_t ended_ = 0;
};

/// An operation that this rank has started and not yet waited for. Each belongs to a step, which
/// uses it again and again. It owns all the memory that the transport has been given.
class Transfer {
 public:
  // As lanes.
  static constexpr Rank kReductions = kAnyRank;
  static constexpr Rank kHalos = kNoRank - 1;

  Transfer() = default;
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;
  virtual ~Transfer() = default;

  /// Whether it has ended. It may be called again after that.
  virtual bool advance(Pace pace) = 0;
  /// Once it has ended, writes its results and lets go of its values.
  virtual void deliver(Slot* frame) = 0;
  virtual bool writes(std::uint32_t reg) const = 0;

  /// Messages are matched in order, so a transfer that has yet to start some holds up the later
  /// ones of its lane. That is the rank that it receives from, one of the above, or kNoRank.
  virtual Rank lane() const { return kNoRank; }
  virtual bool has_more_to_start() const { return false; }
  /// Whether it would stall while this rank computes.
  virtual bool needs_attention() const = 0;
  virtual Rank awaited() const = 0;

  // What this rank would learn from its end: that some ranks have come so far. See Transfers.

  /// Whether `rank` learns as much without this rank's help.
  virtual bool is_known_to(Rank rank) const = 0;
  /// Whether it tells only of these ranks.
  virtual bool tells_only_of(const Group& group) const = 0;

  const Step* step = nullptr;  ///< Whose line a wait for it is charged to.
};

}  // namespace lqc::runtime
