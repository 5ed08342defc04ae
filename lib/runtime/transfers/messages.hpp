#pragma once

// The two ends of a message in flight. On the wire they are Channel::send and Channel::receive, so
// the other end may be either kind.

#include <optional>

#include "runtime/transfers/transfer.hpp"
#include "runtime/wire/channel.hpp"

namespace lqc::runtime {

class Departure final : public Transfer {
 public:
  explicit Departure(Channel& channel) : channel_(channel) {}

  /// It keeps the value. One that the program writes to meanwhile is copied, as any shared one is.
  void pack(local::Value value, bool described);
  void send_to(Rank to);

  bool advance(Pace pace) override { return requests_.end(channel_.endpoint(), pace); }
  void deliver(Slot* frame) override;
  bool writes(std::uint32_t /*reg*/) const override { return false; }
  bool needs_attention() const override { return !requests_.empty(); }
  Rank awaited() const override { return requests_.peer(); }
  // A send may be buffered, so its end tells nothing.
  bool is_known_to(Rank /*rank*/) const override { return true; }
  bool tells_only_of(const Group& /*group*/) const override { return true; }

 private:
  Channel& channel_;
  local::Value value_;
  ByteBuffer archive_;
  Bytes data_;
  Bytes tail_;
  std::uint64_t size_ = 0;
  bool is_fixed_ = false;
  Requests requests_;
};

/// It writes the result of its step.
class Arrival final : public Transfer {
 public:
  explicit Arrival(Channel& channel) : channel_(channel) {}

  /// `shape` is null for a described value. The memory of `replaced` is used again if it fits.
  void expect(Rank from, const local::Shape* shape, local::Value replaced);

  bool advance(Pace pace) override;
  void deliver(Slot* frame) override;
  bool writes(std::uint32_t reg) const override { return reg == step->result; }
  Rank lane() const override { return from_; }
  bool has_more_to_start() const override { return stage_ != Stage::Last; }
  bool needs_attention() const override;
  Rank awaited() const override { return from_; }
  bool is_known_to(Rank rank) const override { return rank == from_; }
  bool tells_only_of(const Group& group) const override { return group.position_of(from_) >= 0; }

 private:
  enum class Stage : std::uint8_t {
    Unseen,
    Head,  ///< Of an ArrayN, which says whether a tail follows.
    Last,
  };

  void start_first_message(Pace pace);
  void receive_elements(std::size_t size, Pace pace);
  void receive(MutableBytes room);

  Channel& channel_;
  Rank from_ = 0;
  const local::Shape* shape_ = nullptr;
  const local::Shape* flat_ = nullptr;  ///< Of the elements, if they come as they lie in memory.
  Stage stage_ = Stage::Last;
  /// A value of a fixed size, or those elements.
  local::Value value_;
  ByteBuffer archive_;  ///< Or a head.
  ByteBuffer aside_;    ///< Elements that the deputy had no array for.
  bool is_aside_ = false;
  /// Of the latest long part. The next is likely to be the same.
  std::optional<std::size_t> last_size_;
  Requests requests_;
};

}  // namespace lqc::runtime
