#pragma once

#include <memory>
#include <span>

#include "runtime/lease.hpp"
#include "runtime/wire/codec.hpp"

namespace lqc::runtime {

/// Moves values between ranks, each in its WireFormat.
///
/// A value is `described` if its type travels with it, and its receiver then gives a null shape.
/// What is received replaces `into`, whose memory is used again if it is an array of that length.
class Channel {
 public:
  Channel(Endpoint& endpoint, local::Shapes& shapes)
      : endpoint_(endpoint), shapes_(shapes), codec_(shapes, endpoint.ranks()) {}

  Endpoint& endpoint() const { return endpoint_; }
  Codec& codec() { return codec_; }

  /// One message for each receiver but this rank.
  void send(core::RankRuns receivers, const local::Value& value, bool described = false);
  void send(Rank to, const local::Value& value, bool described = false) {
    if (value.shape()->is_plain && !described && to != endpoint_.rank()) {
      return endpoint_.send(to, words_of(value));
    }
    const core::RankRun receiver{to, 1};
    send(core::RankRuns({&receiver, 1}), value, described);
  }
  void receive(Rank from, const local::Shape* shape, local::Value& into) {
    if (is_fixed(shape)) return endpoint_.receive(from, room_for_words(shape, into));
    receive_with_size(from, shape, into);
  }
  /// Both at once, so that a ring does not need buffering. Either rank may be kNoRank.
  void exchange(Rank to, const local::Value& value, Rank from, local::Value& into);

  /// One broadcast. A second follows if a value without a fixed size is longer than a line of text.
  void broadcast(Group& group, const local::Value& value, bool described = false) {
    if (group.size() == 1) return;
    if (!value.shape()->is_plain || described) return broadcast_with_size(group, value, described);
    Lease(endpoint_, group).broadcast(group.position(), as_root_buffer(words_of(value)));
  }
  void receive_broadcast(Group& group, Rank sender, const local::Shape* shape, local::Value& into) {
    const int root = group.position_of(sender);
    if (!is_fixed(shape)) return receive_broadcast_with_size(group, root, shape, into);
    Lease(endpoint_, group).broadcast(root, room_for_words(shape, into));
  }

  // For collectives and transfers that move bytes themselves.

  /// Scratch space, empty between operations.
  ByteBuffer& outgoing() { return outgoing_; }
  ByteBuffer& incoming() { return incoming_; }
  /// Makes `into` a Flat value of `size` bytes, to be filled in.
  static MutableBytes room_for_flat(const local::Shape* shape, std::size_t size,
                                    local::Value& into);
  static MutableBytes room_for_words(const local::Shape* shape, local::Value& into) {
    if (into.shape() != shape) into = local::Value::zeroed(shape);
    return std::as_writable_bytes(std::span(into.words(), shape->words));
  }
  /// The value's own memory, or else an archive in `outgoing`.
  Bytes pack(const local::Value& value, bool described);
  /// Makes `into` of what is in `incoming`. Gives the room for the tail that is still to come, if
  /// the value has one. See shaped.hpp.
  MutableBytes unpack(const local::Shape* shape, local::Value& into);

 private:
  static bool is_fixed(const local::Shape* shape) { return shape != nullptr && shape->is_plain; }
  /// Some of MPI's broadcasts write the same bytes back into the root's buffer.
  static MutableBytes as_root_buffer(Bytes data) {
    return {const_cast<std::byte*>(data.data()), data.size()};
  }
  static Bytes words_of(const local::Value& value) {
    return std::as_bytes(std::span(value.words(), value.shape()->words));
  }

  /// Where to receive what `pack` gave. `unpack` follows.
  MutableBytes make_room(const local::Shape* shape, std::size_t size, local::Value& into);
  void receive_with_size(Rank from, const local::Shape* shape, local::Value& into);
  void broadcast_with_size(Group& group, const local::Value& value, bool described);
  void receive_broadcast_with_size(Group& group, int root, const local::Shape* shape,
                                   local::Value& into);

  Endpoint& endpoint_;
  local::Shapes& shapes_;
  Codec codec_;
  ByteBuffer outgoing_;
  ByteBuffer incoming_;
};

}  // namespace lqc::runtime
