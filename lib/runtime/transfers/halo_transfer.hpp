#pragma once

#include "runtime/grids/halo.hpp"
#include "runtime/transfers/transfer.hpp"

namespace lqc::runtime {

/// A `halo` in flight. It writes the result of its step.
class HaloTransfer final : public Transfer {
 public:
  explicit HaloTransfer(Channel& channel) : channel_(channel) {}

  bool advance(Pace pace) override {
    return pace == Pace::Wait ||
           (pace != Pace::Start && exchange.is_ready_to_finish(channel_.endpoint()));
  }
  void deliver(Slot* frame) override { step->finish(frame, exchange.finish(channel_)); }
  bool writes(std::uint32_t reg) const override { return reg == step->result; }
  Rank lane() const override { return kHalos; }
  bool has_more_to_start() const override { return exchange.has_more_to_start(); }
  bool needs_attention() const override { return exchange.has_long_messages(); }
  Rank awaited() const override { return exchange.awaited(); }
  bool is_known_to(Rank rank) const override { return exchange.trades_only_with(rank); }
  /// It may yet find that faces differ, and no third rank may then have gone on.
  bool tells_only_of(const Group& /*group*/) const override {
    return exchange.trades_only_with(kNoRank);
  }

  HaloExchange exchange;

 private:
  Channel& channel_;
};

}  // namespace lqc::runtime
