#pragma once

#include <vector>

#include "runtime/collectives/collective.hpp"
#include "runtime/transfers/transfer.hpp"

namespace lqc::runtime {

/// A row of reductions of single numbers, as one exchange of messages by recursive doubling.
///
/// MPI's own reductions would not do. They add floats in an order that depends on how many there
/// are and on whether the call blocks, so fusing would change results. Here the order depends only
/// on the number of members.
class Reductions final : public Transfer {
 public:
  /// See network::Fusible::rounds.
  Reductions(Endpoint& endpoint, bool rounds)
      : endpoint_(endpoint),
        is_in_rank_order_(rounds && endpoint.transport().threads() == Threads::Simulated) {}

  /// Starts a row. `parties` has at most one rank that is no member, and lives until `deliver`.
  void open(const Parties& parties);
  /// `value` counts only on a member. `later` numbers are still to be added.
  void add(const local::Value& value, const local::Shape* shape, core::Reduction reduction,
           std::uint32_t result, std::size_t later);
  /// If the row is not whole, this rank has failed. No rank that has come further will go on.
  void close();

  const Group& members() const { return parties_->members; }

  bool advance(Pace pace) override;
  void deliver(Slot* frame) override;
  bool writes(std::uint32_t reg) const override;
  Rank lane() const override { return kReductions; }
  bool has_more_to_start() const override { return next_move_ < moves_to_last_send_; }
  bool needs_attention() const override;
  Rank awaited() const override;
  bool is_known_to(Rank rank) const override { return parties_->all.position_of(rank) >= 0; }
  bool tells_only_of(const Group& group) const override {
    return group.ranks().includes(members().ranks());
  }

 private:
  struct Move {
    enum class Kind : std::uint8_t { Send, TakeEarlier, TakeLater, TakeTotal };
    Kind kind = Kind::Send;
    Rank peer = 0;
  };
  struct Result {
    const local::Shape* shape;
    std::uint32_t reg;
  };

  void add_move(Move::Kind kind, int position);
  void plan_doubling();
  void plan_rank_order();
  std::span<local::Word> message_of(std::size_t move);
  void take(Move::Kind kind, std::span<local::Word> message);

  Endpoint& endpoint_;
  bool is_in_rank_order_;
  const Parties* parties_ = nullptr;
  std::vector<Result> results_;
  std::vector<Operation> operations_;  ///< One for each number.
  /// The first word says who added the fewest numbers, and how many. The numbers follow.
  std::vector<local::Word> totals_;
  std::size_t later_ = 0;

  std::vector<Move> moves_;
  std::size_t next_move_ = 0;
  std::size_t moves_to_last_send_ = 0;
  std::vector<local::Word> messages_;  ///< One for each move.
  std::vector<Requests> receives_;     ///< Likewise.
  Requests sends_;
};

}  // namespace lqc::runtime
