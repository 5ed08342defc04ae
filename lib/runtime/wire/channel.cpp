#include "runtime/wire/channel.hpp"

#include <array>

#include "runtime/wire/shaped.hpp"

namespace lqc::runtime {

using local::Shape;
using local::Value;

namespace {

/// A broadcast cannot be probed for its size, so this goes first. It holds a short value as well.
struct Preamble {
  std::uint64_t size = 0;
  std::array<std::byte, 120> data{};

  bool holds_the_value() const { return size <= data.size(); }
};

bool travels_flat(const Shape* shape) {
  return shape != nullptr && wire_format(*shape) == WireFormat::Flat;
}

Bytes tail_to_send(const Value& value, bool described) {
  return !described && travels_shaped(value.shape()) ? tail_of(value) : Bytes();
}

}  // namespace

Bytes Channel::pack(const Value& value, bool described) {
  if (described) {
    codec_.encode(Value::of_type(value.shape()), outgoing_);
  } else if (travels_shaped(value.shape())) {
    write_head(value, outgoing_);
    return outgoing_.bytes();
  } else if (const WireFormat format = wire_format(*value.shape()); format != WireFormat::Archive) {
    return format == WireFormat::Fixed ? words_of(value) : value.bytes();
  }
  codec_.encode(value, outgoing_);
  return outgoing_.bytes();
}

MutableBytes Channel::room_for_flat(const Shape* shape, std::size_t size, Value& into) {
  const std::size_t stride = shape->is(local::ShapeKind::Array) ? shape->element()->stride : 1;
  if (size % stride != 0) throw_malformed("it ends within an element");
  if (into.shape() != shape || !into.is_unshared() || into.size() != size / stride) {
    into.reset();  // First, so that the old array and the new do not take memory at once.
    into = Value::uninitialized(shape, size / stride);
  }
  return into.mutable_bytes();
}

MutableBytes Channel::make_room(const Shape* shape, std::size_t size, Value& into) {
  if (travels_flat(shape)) return room_for_flat(shape, size, into);
  if (!travels_shaped(shape)) into.reset();
  return incoming_.extend(size);
}

MutableBytes Channel::unpack(const Shape* shape, Value& into) {
  MutableBytes tail;
  if (travels_flat(shape)) return tail;
  Bytes archive = incoming_.bytes();
  if (travels_shaped(shape)) {
    tail = read_head(shape, archive, into);
  } else {
    if (shape == nullptr) {
      shape = codec_.decode(shapes_.simple(local::ShapeKind::TypeRep), archive).as_type();
    }
    into = codec_.decode_all(shape, archive);
  }
  incoming_.clear();
  return tail;
}

void Channel::send(core::RankRuns receivers, const Value& value, bool described) {
  const bool fixed = value.shape()->is_plain && !described;
  std::optional<Bytes> data;
  for (const core::RankSet::Interval interval : receivers) {
    for (Rank to = interval.begin; to < interval.end; ++to) {
      if (to == endpoint_.rank()) continue;
      if (!data) data = pack(value, described);
      fixed ? endpoint_.send(to, *data) : endpoint_.send_with_size(to, *data);
      if (const Bytes tail = tail_to_send(value, described); !tail.empty())
        endpoint_.send(to, tail);
    }
  }
  outgoing_.clear();
}

void Channel::receive_with_size(Rank from, const Shape* shape, Value& into) {
  // While there is nothing else to do.
  if (!travels_flat(shape) && !travels_shaped(shape)) into.reset();
  endpoint_.receive(from, make_room(shape, endpoint_.next_size(from), into));
  if (const MutableBytes tail = unpack(shape, into); !tail.empty()) endpoint_.receive(from, tail);
}

void Channel::exchange(Rank to, const Value& value, Rank from, Value& into) {
  const Shape* shape = value.shape();
  if (shape->is_plain) {
    const MutableBytes room = from == kNoRank ? MutableBytes() : room_for_words(shape, into);
    return endpoint_.exchange(to, words_of(value), from, room);
  }
  if (to != kNoRank) {
    endpoint_.start_send_with_size(to, pack(value, false));
    if (const Bytes tail = tail_to_send(value, false); !tail.empty())
      endpoint_.start_send(to, tail);
  }
  if (from != kNoRank) receive_with_size(from, shape, into);
  endpoint_.finish_sends();
  outgoing_.clear();
}

void Channel::broadcast_with_size(Group& group, const Value& value, bool described) {
  Bytes data = pack(value, described);
  if (!described && travels_flat(value.shape()) && value.buffer()->is_borrowed()) {
    outgoing_.append(data);  // See as_root_buffer.
    data = outgoing_.bytes();
  }
  Preamble preamble{data.size()};
  if (preamble.holds_the_value()) copy_bytes(data, preamble.data.data());
  Lease lease(endpoint_, group);
  lease.broadcast(group.position(), mutable_bytes_of(preamble));
  if (!preamble.holds_the_value()) lease.broadcast(group.position(), as_root_buffer(data));
  outgoing_.clear();
  Bytes tail = tail_to_send(value, described);
  if (tail.empty()) return;
  if (value.field(0).buffer()->is_borrowed()) {
    outgoing_.append(tail);
    tail = outgoing_.bytes();
  }
  lease.broadcast(group.position(), as_root_buffer(tail));
  outgoing_.clear();
}

void Channel::receive_broadcast_with_size(Group& group, int root, const Shape* shape, Value& into) {
  Lease lease(endpoint_, group);
  Preamble preamble;
  lease.broadcast(root, mutable_bytes_of(preamble));
  const MutableBytes room = make_room(shape, preamble.size, into);
  if (preamble.holds_the_value()) {
    copy_bytes(Bytes(preamble.data).first(room.size()), room.data());
  } else {
    lease.broadcast(root, room);
  }
  if (const MutableBytes tail = unpack(shape, into); !tail.empty()) lease.broadcast(root, tail);
}

}  // namespace lqc::runtime
