#pragma once

// `halo`, in one round: a member trades with each neighbour directly, the diagonal ones too.
//
// Nobody agrees on shapes beforehand. The first message to a neighbour starts with the sender's
// extents, and has the packed faces too if they are short. Any other message is received only once
// those extents have been checked: Open MPI may write all of a long message to too short a buffer.

#include <cstdint>
#include <functional>
#include <vector>

#include "runtime/grids/halo_plan.hpp"
#include "runtime/wire/channel.hpp"

namespace lqc::runtime {

/// The halos of one statement, one at a time. It keeps their plans and buffers.
class HaloExchange {
 public:
  /// Starts every send, and the first receives. Whoever shares `array` may go on reading it.
  /// Elements that are not plain have no size to expect, so for those it also waits.
  /// `before_sending_to` is first called with each neighbour.
  void start(Channel& channel, const Group& members, const local::Value& grid, std::int64_t width,
             local::Value array, const std::function<void(Rank)>& before_sending_to = nullptr);
  /// Waits, and gives the array with its ghosts filled. It copies one that is still shared.
  local::Value finish(Channel& channel);

  // For a halo that is in flight. None of them makes a value.

  /// Moves the messages on without waiting.
  bool is_ready_to_finish(Endpoint& endpoint);
  /// Whether some that MPI may hold back have yet to end.
  bool has_long_messages() const { return is_long_; }
  /// Whether it has yet to start some receives, which those of later halos must follow.
  bool has_more_to_start() const { return has_more_to_start_; }
  Rank awaited() const;
  bool trades_only_with(Rank rank) const;

 private:
  struct Header {
    local::Point extents{};
    std::uint64_t archive_size = 0;  ///< Where the elements are not plain.
  };
  /// The state of the trade with one of the plan's neighbours.
  struct Link {
    Rank rank = 0;
    ByteBuffer outgoing;  ///< These two start with a Header.
    ByteBuffer incoming;
    MutableBytes packed;  ///< The faces in `incoming`.
    local::Value values;  ///< The same, if they had to be decoded.
  };
  /// One that could not be received in place, since the array was shared.
  struct ParkedSlab {
    std::int64_t start;
    Bytes bytes;
  };
  struct Pending {
    Rank peer;
    Request request;
  };

  const HaloPlan& plan_for(const HaloPlan::Key& key);
  local::Buffer& elements() const { return *local::as_object<local::Buffer>(array_.words()[0]); }
  std::size_t bytes_in(std::int64_t count) const;
  MutableBytes slab_at(std::int64_t start) const;

  void receive_first(Endpoint& endpoint, const HaloPlan::Neighbour& from, Link& link);
  void receive_rest(Endpoint& endpoint, const HaloPlan::Neighbour& from, Link& link);
  void send_faces(Endpoint& endpoint, const HaloPlan::Neighbour& to, Link& link);
  void trade_archives(Channel& channel);
  static Header header_from(const Link& link);
  /// Also checks them, and starts the receives that they make safe.
  void await_headers(Endpoint& endpoint);
  void settle_slabs();
  void unpack(const HaloPlan::Neighbour& from, Link& link);

  void receive(Endpoint& endpoint, Rank from, Tag tag, MutableBytes data);
  void send(Endpoint& endpoint, Rank to, Tag tag, Bytes data);
  static void await(Endpoint& endpoint, std::vector<Pending>& requests);

  std::vector<HaloPlan> plans_;
  const HaloPlan* plan_ = nullptr;  ///< Null if there is nothing to do.
  local::Value array_;
  const local::Shape* element_ = nullptr;
  std::size_t room_ = 0;  ///< For faces in a first message.
  bool is_in_place_ = false;
  bool is_long_ = false;
  bool has_more_to_start_ = false;
  std::vector<Link> links_;
  ByteBuffer kept_;
  std::vector<ParkedSlab> parked_;
  std::vector<Pending> first_messages_;
  std::vector<Pending> others_;
};

}  // namespace lqc::runtime
