#include "runtime/endpoint.hpp"

#include <algorithm>
#include <stdexcept>

namespace lqc::runtime {
namespace {

Options within_limits(Options options) {
  // A piece of a reduction holds whole numbers.
  constexpr std::size_t kWidest = 8;
  options.max_message_bytes =
      std::clamp(options.max_message_bytes, kWidest, kMaxMessageBytes) / kWidest * kWidest;
  options.max_cached_communicators =
      std::min(options.max_cached_communicators, kMaxCachedCommunicators);
  return options;
}

}  // namespace

Endpoint::Endpoint(Transport& transport, const Options& options, Fibre* stack)
    : transport_(transport),
      options_(within_limits(options)),
      rank_(transport.rank()),
      ranks_(transport.size()),
      communicators_(transport, options_.max_cached_communicators),
      own_stack_(stack == nullptr ? std::make_unique<Fibre>(kStackBytes) : nullptr),
      stack_(stack == nullptr ? own_stack_.get() : stack) {}

Endpoint::Turn::Turn(Endpoint& endpoint) : taken_(endpoint.taken_) {
  if (taken_) throw std::logic_error("a `chor` cannot be called while another is running");
  taken_ = true;
}

void Endpoint::exchange(Rank to, Bytes sent, Rank from, MutableBytes received) {
  if (std::max(sent.size(), received.size()) > piece_bytes()) {
    if (to != kNoRank) start_send(to, sent);
  } else if (to != kNoRank && next_mode(to, sent.size()) == SendMode::Synchronous) {
    started_.push_back({to, transport_.start_send(to, Tag::Value, sent, SendMode::Synchronous)});
  } else {
    const Waiting waiting(*this, from == kNoRank ? to : from);
    transport_.exchange(to, sent, from, received);
    return;
  }
  if (from != kNoRank) receive(from, received);
  finish_sends();
}

void Endpoint::send_with_size(Rank to, Bytes data) {
  if (const std::uint64_t size = data.size(); size > piece_bytes()) {
    const Waiting waiting(*this, to);
    transport_.send(to, Tag::Length, bytes_of(size), next_mode(to, sizeof size));
  }
  send(to, data);
}

// A farm leaves no message behind, so whatever comes next from `from` is the value or its length.
std::size_t Endpoint::next_size(Rank from) {
  const Waiting waiting(*this, from);
  const Envelope envelope = transport_.probe(from, Tag::Any);
  if (envelope.tag != Tag::Length) return envelope.size;
  std::uint64_t size = 0;
  transport_.receive(from, Tag::Length, mutable_bytes_of(size));
  return size;
}

void Endpoint::start_send(Rank to, Bytes data) {
  for_each_piece(data, [&](Bytes piece) {
    started_.push_back(
        {to, transport_.start_send(to, Tag::Value, piece, next_mode(to, piece.size()))});
  });
}

void Endpoint::start_send_with_size(Rank to, Bytes data) {
  if (data.size() > piece_bytes()) {
    started_size_ = data.size();
    started_.push_back({to, transport_.start_send(to, Tag::Length, bytes_of(started_size_),
                                                  next_mode(to, sizeof started_size_))});
  }
  start_send(to, data);
}

void Endpoint::finish_sends() {
  for (const StartedSend& send : started_) {
    const Waiting waiting(*this, send.to);
    transport_.wait(send.request);
  }
  started_.clear();
}

}  // namespace lqc::runtime
