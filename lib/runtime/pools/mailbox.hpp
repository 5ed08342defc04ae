#pragma once

#include <list>
#include <optional>
#include <vector>

#include "runtime/endpoint.hpp"
#include "runtime/wire/byte_buffer.hpp"

namespace lqc::runtime {

/// Sends and receives a pool's letters, of any length, without blocking on the other side: that may
/// be deep in a task, and a long message moves only while both ends are in MPI.
///
/// A letter is longer than eight bytes. A message of eight announces one that comes in pieces.
class Mailbox {
 public:
  struct Letter {
    Rank source = 0;
    ByteBuffer content;
  };

  explicit Mailbox(Endpoint& endpoint) : endpoint_(endpoint) {}

  void post(Rank to, Tag tag, ByteBuffer content);
  std::uint64_t posted() const { return posted_; }
  /// Helps the letters after the first `earlier` on their way, for at most `time` nanoseconds. Even
  /// a short one may not leave until its sender is in MPI again, as when it opens a connection.
  void see_off(std::uint64_t earlier, std::int64_t time);
  /// Blocks until every posted letter is out of this rank's hands.
  void flush();

  /// Letters from kAnyRank come in any order. Those from one rank come in order, and the mailbox
  /// does not look past the one that it returns, because the next may belong to the next pool.
  std::optional<Letter> poll(Rank from, Tag tag);
  Letter wait(Rank from, Tag tag);

 private:
  struct Transfer {
    Rank peer = 0;
    ByteBuffer content;
    std::uint64_t number = 0;  ///< How many were posted before it.
    std::uint64_t size = 0;
    std::vector<Request> requests;
  };

  bool is_done(Transfer& transfer);
  void start_receiving(const Envelope& envelope);
  std::optional<Letter> take_arrival();

  Endpoint& endpoint_;
  /// Not the endpoint's, so that a deputy may post while the rank's own thread sends.
  Leads leads_{endpoint_.options().synchronous_sends};
  std::list<Transfer> leaving_;
  std::uint64_t posted_ = 0;
  std::size_t left_after_last_check_ = 0;
  std::list<Transfer> arriving_;
};

}  // namespace lqc::runtime
