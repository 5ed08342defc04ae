// A number, a label or a picked rank takes little over 100 ns between two cores, so the general
// steps would add a third to it. These do just what one word needs, for the statements that the
// optimiser has marked.

#include "local/values/number.hpp"
#include "runtime/collectives/combine.hpp"
#include "runtime/lease.hpp"
#include "runtime/state.hpp"
#include "runtime/steps/builder.hpp"
#include "runtime/steps/sites.hpp"
#include "support/invariant.hpp"

namespace lqc::runtime {
namespace {

using local::Value;

bool is_one_word(const local::Shape* shape) {
  return shape != nullptr && shape->is_plain && shape->words == 1;
}

class SendWordStep final : public Step {
 public:
  SendWordStep(Step* general, std::uint32_t value, GroupSite to)
      : general_(general), value_(value), to_(std::move(to)) {}

  Step* run(State& state, Slot* frame) override {
    const Value& value = frame[value_].value;
    const Rank to = to_.only_member(frame);
    if (!is_one_word(value.shape()) || to == kNoRank || to == state.endpoint.rank()) {
      return general_->run(state, frame);
    }
    state.endpoint.send_piece(to, bytes_of(value.word()));
    return next;
  }

 private:
  Step* general_;
  std::uint32_t value_;
  GroupSite to_;
};

class BroadcastWordStep final : public Step {
 public:
  BroadcastWordStep(Step* general, std::uint32_t value, Group group)
      : general_(general), value_(value), group_(std::move(group)) {}

  Step* run(State& state, Slot* frame) override {
    const Value& value = frame[value_].value;
    if (!is_one_word(value.shape())) return general_->run(state, frame);
    local::Word word = value.word();
    Lease(state.endpoint, group_).broadcast_piece(group_.position(), mutable_bytes_of(word));
    return next;
  }

 private:
  Step* general_;
  std::uint32_t value_;
  Group group_;
};

class ReceiveWordStep final : public Step {
 public:
  ReceiveWordStep(const local::Shape* shape, RankSite sender) : shape_(shape), sender_(sender) {}

  Step* run(State& state, Slot* frame) override {
    const Rank sender = sender_.get(frame);
    state.endpoint.receive_piece(sender, mutable_bytes_of(frame[result].value.make_word(shape_)));
    return next;
  }

 private:
  const local::Shape* shape_;
  RankSite sender_;
};

class ReceiveBroadcastWordStep final : public Step {
 public:
  ReceiveBroadcastWordStep(const local::Shape* shape, Group group, Rank sender)
      : shape_(shape), group_(std::move(group)), root_(group_.position_of(sender)) {}

  Step* run(State& state, Slot* frame) override {
    local::Word& word = frame[result].value.make_word(shape_);
    Lease(state.endpoint, group_).broadcast_piece(root_, mutable_bytes_of(word));
    return next;
  }

 private:
  const local::Shape* shape_;
  Group group_;
  int root_;
};

class ReduceWordStep final : public Step {
 public:
  ReduceWordStep(std::uint32_t value, Operation operation, const Parties& parties)
      : value_(value),
        operation_(operation),
        members_(parties.members),
        root_(parties.reduction_root) {}

  Step* run(State& state, Slot* frame) override {
    const Value& mine = frame[value_].value;
    local::Word combined = 0;
    Lease(state.endpoint, members_)
        .reduce_piece(root_, operation_, bytes_of(mine.word()), mutable_bytes_of(combined).data());
    if (operation_.number == NumberKind::Float && root_ == kEveryMember) {
      combined = local::word_of(with_one_nan(local::float_of(combined)));
    }
    return finish(frame, mine.shape(), combined);
  }

 private:
  std::uint32_t value_;
  Operation operation_;
  Group members_;
  int root_;
};

Group broadcast_parties(const network::Route& route, const Endpoint& endpoint) {
  return {(route.sender.ranks | route.receivers.ranks).below(endpoint.ranks()), endpoint.rank()};
}

}  // namespace

Step* Builder::build_word_send(const network::Route& route, network::Register value,
                               Step* general) {
  const Place place{general->span, Step::kNoResult, general->next};
  if (route.broadcast) {
    Group parties = broadcast_parties(route, state_.endpoint);
    if (parties.size() == 1) return general;
    return add<BroadcastWordStep>(place, general, value.index, std::move(parties));
  }
  return add<SendWordStep>(place, general, value.index, group_site(route.receivers));
}

Step* Builder::build_word_receive(const network::Route& route, const local::Shape* shape,
                                  const Place& place) {
  invariant(is_one_word(shape), "a receive by word is of one word");
  if (!route.broadcast) return add<ReceiveWordStep>(place, shape, RankSite(route.sender));
  return add<ReceiveBroadcastWordStep>(place, shape, broadcast_parties(route, state_.endpoint),
                                       route.sender.ranks.intervals().front().begin);
}

Step* Builder::build_word_reduce(const network::Collective& node, const Place& place) {
  const std::optional<Operation> operation =
      direct_operation(*state_.machine.shapes().of(node.result_type.type), node.reduction);
  const Rank ranks = state_.endpoint.ranks();
  const Parties parties(node.members.ranks.below(ranks), node.other.ranks.below(ranks),
                        state_.endpoint.rank());
  if (!operation || !parties.all.has_self() || parties.all.size() == 1) return nullptr;
  return add<ReduceWordStep>(place, node.operands.front().reg.index, *operation, parties);
}

}  // namespace lqc::runtime
