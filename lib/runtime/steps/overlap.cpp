// The steps that start transfers and wait for them. See network::Timing.

#include "runtime/collectives/neighbours.hpp"
#include "runtime/state.hpp"
#include "runtime/steps/builder.hpp"
#include "runtime/steps/sites.hpp"
#include "runtime/transfers/halo_transfer.hpp"
#include "runtime/transfers/messages.hpp"
#include "runtime/transfers/reductions.hpp"

namespace lqc::runtime {
namespace {

/// What the step's result is about to replace.
local::Value take_replaced(const Step& step, Slot* frame) {
  return step.result == Step::kNoResult ? local::Value() : std::move(frame[step.result].value);
}

class StartSendStep final : public Step {
 public:
  StartSendStep(const network::Send& node, GroupSite receivers, Channel& channel)
      : node_(node), receivers_(std::move(receivers)), departure_(channel) {
    departure_.step = this;
  }

  Step* run(State& state, Slot* frame) override {
    state.transfers.make_way_for(departure_);
    for_each_receiver(state, frame, [&](Rank to) { state.transfers.before_sending_to(to); });
    local::Value value = take(frame, node_.value).value;
    // No value counts as a located `()`.
    if (value.empty()) value = local::Value::unit(state.machine.shapes());
    departure_.pack(std::move(value), node_.described);
    for_each_receiver(state, frame, [&](Rank to) { departure_.send_to(to); });
    state.transfers.add(departure_);
    return next;
  }

 private:
  template <class Visit>
  void for_each_receiver(const State& state, const Slot* frame, const Visit& visit) {
    if (const Rank only = receivers_.only_member(frame); only != kNoRank) {
      if (only != state.endpoint.rank()) visit(only);
      return;
    }
    for (const auto [begin, end] : receivers_.get(frame).ranks().intervals()) {
      for (Rank to = begin; to < end; ++to) {
        if (to != state.endpoint.rank()) visit(to);
      }
    }
  }

  const network::Send& node_;
  GroupSite receivers_;
  Departure departure_;
};

/// A receive that is started where it is written, or one that is posted before that.
class StartReceiveStep final : public Step {
 public:
  StartReceiveStep(const network::Route& route, const std::optional<network::Type>& type,
                   bool is_early, State& state)
      : sender_(route.sender), is_early_(is_early), arrival_(state.channel) {
    if (type) type_.emplace(*type, state.machine.shapes());
  }

  Step* run(State& state, Slot* frame) override {
    const local::Shape* shape = type_ ? type_->get(frame) : nullptr;
    if (type_ && shape == nullptr) throw_bad_program("uses a type that this rank was not told");
    state.transfers.make_way_for(arrival_);
    arrival_.step = this;
    arrival_.expect(sender_.get(frame), shape, take_replaced(*this, frame));
    is_early_ ? state.transfers.post(arrival_) : state.transfers.add(arrival_);
    return next;
  }

 private:
  RankSite sender_;
  std::optional<TypeSite> type_;
  bool is_early_;
  Arrival arrival_;
};

class ClaimStep final : public Step {
 public:
  Step* run(State& state, Slot* frame) override {
    state.transfers.claim(this);
    take_replaced(*this, frame);
    return next;
  }
};

class StartShiftStep final : public Step {
 public:
  StartShiftStep(const network::Collective& node, GroupSite members, Channel& channel)
      : node_(node), members_(std::move(members)), departure_(channel), arrival_(channel) {
    departure_.step = arrival_.step = this;
  }

  Step* run(State& state, Slot* frame) override {
    const Group& members = members_.get(frame);
    if (!members.has_self()) return next;
    const bool wraps = node_.op == core::CollectiveOp::Rotate;
    local::Value value = take(frame, node_.operands[0]).value;
    const auto peers = neighbours_at(take(frame, node_.operands[1]).value.as_int(), members, wraps);
    local::Value edge = wraps ? local::Value() : take(frame, node_.operands[2]).value;
    if (!peers) return finish(frame, std::move(value));

    Transfers& transfers = state.transfers;
    const local::Shape* shape = value.shape();
    transfers.make_way_for(departure_);
    transfers.make_way_for(arrival_);
    if (peers->to != kNoRank) {
      transfers.before_sending_to(peers->to);
      departure_.pack(std::move(value), false);
      departure_.send_to(peers->to);
    }
    // Its arrival comes first. With synchronous sends round a ring, a rank that first waited for
    // its departure would wait for ever.
    if (peers->from != kNoRank) {
      arrival_.expect(peers->from, shape, take_replaced(*this, frame));
      transfers.add(arrival_);
    }
    if (peers->to != kNoRank) transfers.add(departure_);
    return peers->from == kNoRank ? finish(frame, std::move(edge)) : next;
  }

 private:
  const network::Collective& node_;
  GroupSite members_;
  Departure departure_;
  Arrival arrival_;
};

class StartHaloStep final : public Step {
 public:
  StartHaloStep(const network::Collective& node, GroupSite members, Channel& channel)
      : node_(node), members_(std::move(members)), halo_(channel) {
    halo_.step = this;
  }

  Step* run(State& state, Slot* frame) override {
    const Group& members = members_.get(frame);
    if (!members.has_self()) return next;
    const local::Value grid = take(frame, node_.operands[0]).value;
    const std::int64_t width = take(frame, node_.operands[1]).value.as_int();
    local::Value array = take(frame, node_.operands[2]).value;
    // The result is most often the array's own `var`, which would keep it shared.
    take_replaced(*this, frame);
    Transfers& transfers = state.transfers;
    transfers.make_way_for(halo_);
    // With such elements, to start is to block.
    if (!array.shape()->element()->is_plain) transfers.wait_for_all();
    halo_.exchange.start(state.channel, members, grid, width, std::move(array),
                         [&](Rank to) { transfers.before_sending_to(to); });
    transfers.add(halo_);
    return next;
  }

 private:
  const network::Collective& node_;
  GroupSite members_;
  HaloTransfer halo_;
};

/// Adds its value to a row of reductions. The first step of a row owns it, and the last starts it.
class ReduceInRowStep final : public Step {
 public:
  ReduceInRowStep(const network::Collective& node, const local::Shape* shape)
      : node_(node), shape_(shape), parties_(join(node.members, node.other).variables) {}

  Step* run(State& state, Slot* frame) override {
    Transfers& transfers = state.transfers;
    if (transfers.open_row == nullptr && !open_row(state, frame)) return next;
    const bool is_held = node_.timing == network::Timing::Held;
    transfers.open_row->add(frame[node_.operands.front().reg.index].value, shape_, node_.reduction,
                            result, is_held ? node_.fusible->later_numbers : 0);
    if (!is_held) transfers.close_row();
    if (node_.timing == network::Timing::Blocking) transfers.wait_for_all();
    return next;
  }

 private:
  bool open_row(State& state, const Slot* frame) {
    if (!row_) {
      row_ = std::make_unique<Reductions>(state.endpoint, node_.fusible->rounds);
      row_->step = this;
    }
    state.transfers.make_way_for(*row_);
    const Parties& parties = parties_.get(frame, [&] {
      const Rank ranks = state.endpoint.ranks();
      return Parties(evaluate(node_.members, frame, ranks), evaluate(node_.other, frame, ranks),
                     state.endpoint.rank());
    });
    if (!parties.all.has_self()) return false;
    row_->open(parties);
    state.transfers.open_row = row_.get();
    return true;
  }

  const network::Collective& node_;
  const local::Shape* shape_;
  Memo<Parties> parties_;
  std::unique_ptr<Reductions> row_;
};

class WaitStep final : public Step {
 public:
  explicit WaitStep(std::span<const network::Register> results) : results_(results) {}

  Step* run(State& state, Slot* /*frame*/) override {
    results_.empty() ? state.transfers.wait_for_all() : state.transfers.wait_for(results_);
    return next;
  }

 private:
  std::span<const network::Register> results_;
};

class AttendStep final : public Step {
 public:
  Step* run(State& state, Slot* /*frame*/) override {
    state.transfers.attend();
    return next;
  }
};

}  // namespace

Step* Builder::build_started(const network::Send& node, const Place& place) {
  return add<StartSendStep>(place, node, group_site(node.route.receivers), state_.channel);
}

Step* Builder::build_started(const network::Receive& node, Place place) {
  if (!node.is_posted) return add<StartReceiveStep>(place, node.route, node.type, false, state_);
  if (node.timing == network::Timing::Blocking) {
    place.next = add<WaitStep>(place.without_result(), std::span<const network::Register>());
  }
  return add<ClaimStep>(place);
}

Step* Builder::build_started(const network::Collective& node, const Place& place) {
  if (node.fusible) {
    return add<ReduceInRowStep>(place, node, state_.machine.shapes().of(node.result_type.type));
  }
  if (node.op == core::CollectiveOp::Halo) {
    return add<StartHaloStep>(place, node, group_site(node.members), state_.channel);
  }
  return add<StartShiftStep>(place, node, group_site(node.members), state_.channel);
}

Step* Builder::build(const network::Post& node, const Place& place) {
  return add<StartReceiveStep>(place, node.route, node.type, true, state_);
}

Step* Builder::build(const network::Wait& node, const Place& place) {
  return add<WaitStep>(place, node.results);
}

Step* Builder::build(const network::Attend& /*node*/, const Place& place) {
  return add<AttendStep>(place);
}

}  // namespace lqc::runtime
