#include "runtime/transfers/messages.hpp"

#include <utility>

#include "runtime/wire/shaped.hpp"

namespace lqc::runtime {

void Departure::pack(local::Value value, bool described) {
  value_ = std::move(value);
  is_fixed_ = value_.shape()->is_plain && !described;
  data_ = channel_.pack(value_, described);
  std::swap(archive_, channel_.outgoing());
  tail_ = !described && travels_shaped(value_.shape()) ? tail_of(value_) : Bytes();
  size_ = data_.size();
}

void Departure::send_to(Rank to) {
  Endpoint& endpoint = channel_.endpoint();
  if (!is_fixed_ && size_ > endpoint.piece_bytes()) {
    requests_.send(endpoint, to, Tag::Length, bytes_of(size_));
  }
  requests_.send(endpoint, to, Tag::Value, data_);
  if (!tail_.empty()) requests_.send(endpoint, to, Tag::Value, tail_);
}

void Departure::deliver(Slot* /*frame*/) {
  value_.reset();
  archive_.clear();
}

void Arrival::expect(Rank from, const local::Shape* shape, local::Value replaced) {
  from_ = from;
  shape_ = shape;
  stage_ = Stage::Unseen;
  value_.reset();
  const local::Shape* const before = std::exchange(flat_, nullptr);
  if (travels_shaped(shape)) {
    flat_ = shape->fields().front().shape;
    if (replaced.shape() == shape) replaced = replaced.field(0);
  } else if (shape != nullptr && wire_format(*shape) == WireFormat::Flat) {
    flat_ = shape;
  }
  if (flat_ != before) last_size_.reset();
  if (flat_ != nullptr && replaced.shape() == flat_ && replaced.is_unshared()) {
    value_ = std::move(replaced);
  }
}

bool Arrival::advance(Pace pace) {
  if (stage_ == Stage::Unseen) start_first_message(pace);
  if (stage_ == Stage::Head && requests_.end(channel_.endpoint(), pace)) {
    const std::size_t size = size_of_tail(shape_, archive_.bytes());
    last_size_ = size;
    if (size > 0) receive_elements(size, pace);
    stage_ = Stage::Last;
  }
  if (stage_ == Stage::Last) return requests_.end(channel_.endpoint(), pace);
  // The deputy may be the one to see it come, and cannot make an array then.
  if (pace == Pace::Look && flat_ != nullptr && last_size_.value_or(0) > kEagerBytes) {
    Channel::room_for_flat(flat_, *last_size_, value_);
  }
  return false;
}

void Arrival::start_first_message(Pace pace) {
  Endpoint& endpoint = channel_.endpoint();
  const bool is_fixed = shape_ != nullptr && shape_->is_plain;
  const bool can_start = is_fixed || pace == Pace::Wait ||
                         (pace != Pace::Start && endpoint.transport().try_probe(from_, Tag::Any));
  if (!can_start) return;
  if (travels_shaped(shape_)) {
    stage_ = Stage::Head;
    return receive(archive_.extend(endpoint.next_size(from_)));
  }
  stage_ = Stage::Last;
  const std::size_t size =
      is_fixed ? shape_->words * sizeof(local::Word) : endpoint.next_size(from_);
  last_size_ = size;
  if (flat_ != nullptr) return receive_elements(size, pace);
  receive(is_fixed ? Channel::room_for_words(shape_, value_) : archive_.extend(size));
}

void Arrival::receive_elements(std::size_t size, Pace pace) {
  is_aside_ = pace == Pace::LookAside && (value_.empty() || value_.bytes().size() != size);
  receive(is_aside_ ? aside_.extend(size) : Channel::room_for_flat(flat_, size, value_));
}

void Arrival::receive(MutableBytes room) {
  requests_.receive(channel_.endpoint(), from_, Tag::Value, room);
}

bool Arrival::needs_attention() const {
  const bool has_ended = stage_ == Stage::Last && requests_.empty();
  return !has_ended && (!last_size_ || *last_size_ > kEagerBytes);
}

void Arrival::deliver(Slot* frame) {
  if (std::exchange(is_aside_, false)) {
    copy_bytes(aside_.bytes(), Channel::room_for_flat(flat_, aside_.size(), value_).data());
    aside_ = ByteBuffer();
  }
  local::Value value = std::move(value_);
  if (travels_shaped(shape_) && !value.empty()) {
    // To read the head is to keep these elements, since it gives their number.
    local::Value array = local::Value::zeroed(shape_);
    value.move_to(array.words());
    value = std::move(array);
  }
  if (shape_ == nullptr || !shape_->is_plain) {
    std::swap(archive_, channel_.incoming());
    channel_.unpack(shape_, value);
  }
  step->finish(frame, std::move(value));
}

}  // namespace lqc::runtime
