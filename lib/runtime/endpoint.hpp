#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

#include "runtime/communicator_cache.hpp"
#include "runtime/fibre.hpp"
#include "runtime/leads.hpp"
#include "runtime/options.hpp"
#include "runtime/transport.hpp"

namespace lqc::runtime {

/// Whom a rank is waiting for.
struct Wait {
  Rank peer = kNoRank;           ///< Or kAnyRank.
  const Group* group = nullptr;  ///< The members of a barrier or a collective that it is in.
};

/// One rank's end of a transport: its stack, its communicators, and messages of any length that
/// never run far ahead of their receiver. Any number of Interpreters may take turns on it.
class Endpoint {
 public:
  /// Making one does not communicate. Without a `stack` it maps its own.
  Endpoint(Transport& transport, const Options& options, Fibre* stack = nullptr);

  Transport& transport() const { return transport_; }
  const Options& options() const { return options_; }
  Fibre& stack() const { return *stack_; }
  Rank rank() const { return rank_; }
  Rank ranks() const { return ranks_; }
  /// The longest buffer that the transport is given.
  std::size_t piece_bytes() const { return options_.max_message_bytes; }
  /// A signal handler may call this.
  Wait waiting_for() const {
    return {peer_.load(std::memory_order_relaxed), group_.load(std::memory_order_relaxed)};
  }

  /// For a receiver that knows the size.
  void send(Rank to, Bytes data) {
    for_each_piece(data, [&](Bytes piece) { send_piece(to, piece); });
  }
  void receive(Rank from, MutableBytes data) {
    for_each_piece(data, [&](MutableBytes piece) { receive_piece(from, piece); });
  }
  /// The same up to `piece_bytes`, which is at least a word.
  [[gnu::always_inline]] void send_piece(Rank to, Bytes piece) {
    const Waiting waiting(*this, to);
    transport_.send(to, Tag::Value, piece, next_mode(to, piece.size()));
  }
  [[gnu::always_inline]] void receive_piece(Rank from, MutableBytes piece) {
    const Waiting waiting(*this, from);
    transport_.receive(from, Tag::Value, piece);
  }
  /// Both at once. Either rank may be kNoRank.
  void exchange(Rank to, Bytes sent, Rank from, MutableBytes received);

  /// For a receiver that does not, and calls `next_size` before `receive`. Up to `piece_bytes`,
  /// it is one message.
  void send_with_size(Rank to, Bytes data);
  std::size_t next_size(Rank from);

  /// These two return at once. The data is in use until `finish_sends`.
  void start_send(Rank to, Bytes data);
  /// At most once before `finish_sends`.
  void start_send_with_size(Rank to, Bytes data);
  void finish_sends();

  [[gnu::always_inline]] SendMode next_mode(Rank to, std::size_t size) {
    return leads_.next_mode(to, size);
  }

  /// Empty data is one empty piece.
  template <class Span, class Visit>
  void for_each_piece(Span data, const Visit& visit) const {
    // One call of `visit`, so that it is inlined.
    do {
      const Span piece = data.first(std::min(data.size(), piece_bytes()));
      visit(piece);
      data = data.subspan(piece.size());
    } while (!data.empty());
  }

  /// Publishes a peer to `waiting_for` while it lives.
  class Waiting {
   public:
    Waiting(Endpoint& endpoint, Rank peer) : peer_(endpoint.peer_) {
      peer_.store(peer, std::memory_order_relaxed);
    }
    Waiting(const Waiting&) = delete;
    Waiting& operator=(const Waiting&) = delete;
    ~Waiting() { peer_.store(kNoRank, std::memory_order_relaxed); }

   private:
    std::atomic<Rank>& peer_;
  };

  /// One Interpreter's use of the endpoint. A second at the same time is a std::logic_error.
  class Turn {
   public:
    explicit Turn(Endpoint& endpoint);
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn() { taken_ = false; }

   private:
    bool& taken_;
  };

 private:
  friend class Lease;

  struct StartedSend {
    Rank to;
    Request request;
  };

  Transport& transport_;
  Options options_;
  Rank rank_;
  Rank ranks_;
  std::atomic<Rank> peer_ = kNoRank;
  std::atomic<const Group*> group_ = nullptr;
  Leads leads_{options_.synchronous_sends};
  std::vector<StartedSend> started_;
  std::uint64_t started_size_ = 0;
  CommunicatorCache communicators_;
  std::unique_ptr<Fibre> own_stack_;
  Fibre* stack_;
  bool taken_ = false;
};

}  // namespace lqc::runtime
