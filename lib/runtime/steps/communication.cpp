// The steps that use the network.

#include "runtime/lease.hpp"
#include "runtime/state.hpp"
#include "runtime/steps/builder.hpp"
#include "runtime/steps/sites.hpp"

namespace lqc::runtime {
namespace {

using local::Value;

GroupSite group_site(network::Set set, const Endpoint& endpoint) {
  return {std::move(set), endpoint.rank(), endpoint.ranks()};
}

/// The sender's end of a Route.
class Outlet {
 public:
  Outlet(const network::Route& route, const Endpoint& endpoint)
      : broadcast_(route.broadcast),
        group_(group_site(broadcast_ ? join(route.sender, route.receivers) : route.receivers,
                          endpoint)) {
    const network::Set& receivers = route.receivers;
    if (receivers.variables.empty()) fixed_ = receivers.ranks.single();
    if (receivers.variables.size() == 1 && receivers.ranks.empty())
      picked_ = receivers.variables[0];
  }

  void send(Channel& channel, const Slot* frame, const Value& value, bool described) {
    if (broadcast_) return channel.broadcast(group_.get(frame), value, described);
    if (const std::optional<Rank> only = only_receiver(frame)) {
      return channel.send(*only, value, described);
    }
    channel.send(group_.get(frame).ranks().intervals(), value, described);
  }

 private:
  /// A worker that is picked anew each round would otherwise miss the memo each time.
  std::optional<Rank> only_receiver(const Slot* frame) const {
    if (!picked_) return fixed_;
    const Value& picked = frame[picked_->index].value;
    if (picked.empty() || !picked.shape()->is(local::ShapeKind::Loc)) return std::nullopt;
    return picked.as_loc();
  }

  bool broadcast_;
  std::optional<Rank> fixed_;
  std::optional<network::Register> picked_;
  GroupSite group_;
};

class SendStep final : public Step {
 public:
  SendStep(const network::Send& node, network::Operand value, const Endpoint& endpoint)
      : value_(value), described_(node.described), outlet_(node.route, endpoint) {}

  Step* run(State& state, Slot* frame) override {
    Value& value = frame[value_.reg.index].value;
    // No value counts as a located `()`.
    if (value.empty()) value = Value::unit(state.machine.shapes());
    outlet_.send(state.channel, frame, value, described_);
    if (result != kNoResult) return finish(frame, take(frame, value_));
    release(frame, value_);
    return next;
  }

 private:
  network::Operand value_;
  bool described_;
  Outlet outlet_;
};

class ChooseStep final : public Step {
 public:
  ChooseStep(const network::Choose& node, const State& state)
      : label_(Value::of_bool(state.machine.shapes(), node.left)),
        outlet_(node.route, state.endpoint) {}

  Step* run(State& state, Slot* frame) override {
    outlet_.send(state.channel, frame, label_, false);
    return finish(frame, Value(label_));
  }

 private:
  Value label_;
  Outlet outlet_;
};

class ReceiveStep final : public Step {
 public:
  /// `shape` is null if the value is described, or if `type` is there to say what it is.
  ReceiveStep(const network::Route& route, const Endpoint& endpoint, const local::Shape* shape)
      : shape_(shape), sender_(route.sender) {
    if (route.broadcast) group_.emplace(group_site(join(route.sender, route.receivers), endpoint));
  }

  Step* run(State& state, Slot* frame) override {
    const local::Shape* shape = type ? type->get(frame) : shape_;
    if (type && shape == nullptr) throw_bad_program("uses a type that this rank was not told");
    Value& into = frame[result].value;
    if (group_) {
      state.channel.receive_broadcast(group_->get(frame), sender_.get(frame), shape, into);
    } else {
      state.channel.receive(sender_.get(frame), shape, into);
    }
    return next;
  }

  std::optional<TypeSite> type;

 private:
  const local::Shape* shape_;
  RankSite sender_;
  std::optional<GroupSite> group_;
};

class SynchronizeStep final : public Step {
 public:
  explicit SynchronizeStep(GroupSite participants) : participants_(std::move(participants)) {}

  Step* run(State& state, Slot* frame) override {
    Group& group = participants_.get(frame);
    if (group.size() > 1 && group.has_self()) Lease(state.endpoint, group).barrier();
    return next;
  }

 private:
  GroupSite participants_;
};

class CollectiveStep final : public Step {
 public:
  CollectiveStep(const network::Collective& node, local::Shapes& shapes)
      : node_(node),
        parties_(join(node.members, node.other).variables),
        result_type_(node.result_type, shapes) {
    if (node.function_type) function_type_.emplace(*node.function_type, shapes);
  }

  Step* run(State& state, Slot* frame) override {
    Parties& parties = parties_.get(frame, [&] {
      const Rank ranks = state.endpoint.ranks();
      return Parties(evaluate(node_.members, frame, ranks), evaluate(node_.other, frame, ranks),
                     state.endpoint.rank());
    });
    if (!parties.all.has_self()) return next;

    Workspace& work = state.workspace;
    const std::size_t count = node_.operands.size();
    for (std::size_t i = 0; i < count; ++i) {
      replace(work.operands[i], take(frame, node_.operands[i]).value);
    }
    // What the result replaces is freed first, so that its memory can be used again.
    if (result != kNoResult) frame[result].value.reset();
    Value value = perform(work, parties, frame);
    for (std::size_t i = 0; i < count; ++i) work.operands[i].reset();
    return finish(frame, std::move(value));
  }

 private:
  Value perform(Workspace& work, Parties& parties, const Slot* frame) {
    switch (node_.op) {
      case core::CollectiveOp::Scatter:
        return scatter(work, parties, known(result_type_, frame));
      case core::CollectiveOp::Gather:
        return gather(work, parties, known(result_type_, frame));
      case core::CollectiveOp::Reduce:
        return reduce(work, parties, node_.reduction, known(result_type_, frame));
      case core::CollectiveOp::Scan:
        return scan(work, parties, node_.reduction);
      case core::CollectiveOp::Shift:
        return shift(work, parties);
      case core::CollectiveOp::Rotate:
        return rotate(work, parties);
      case core::CollectiveOp::AllToAll:
        return all_to_all(work, parties);
      case core::CollectiveOp::Farm:
        return farm(work, parties, result_type_.get(frame), nullptr);
      case core::CollectiveOp::ShipFarm:
        break;
    }
    return farm(work, parties, result_type_.get(frame), known(function_type_.value(), frame));
  }

  static const local::Shape* known(TypeSite& type, const Slot* frame) {
    const local::Shape* shape = type.get(frame);
    if (shape == nullptr) throw_bad_program("uses a type that this rank was not told");
    return shape;
  }

  const network::Collective& node_;
  Memo<Parties> parties_;
  TypeSite result_type_;
  std::optional<TypeSite> function_type_;
};

}  // namespace

Step* Builder::build(const network::Send& node, const Place& place) {
  const auto variable = sent_variables_.find(&node);
  const network::Operand value =
      variable == sent_variables_.end() ? node.value : network::Operand{variable->second};
  return add<SendStep>(place, node, value, state_.endpoint);
}

Step* Builder::build(const network::Choose& node, const Place& place) {
  return add<ChooseStep>(place, node, state_);
}

Step* Builder::build(const network::Receive& node, const Place& place) {
  local::Shapes& shapes = state_.machine.shapes();
  const bool is_fixed = node.type && node.type->variables.empty();
  auto* const step = add<ReceiveStep>(place, node.route, state_.endpoint,
                                      is_fixed ? shapes.of(node.type->type) : nullptr);
  if (node.type && !is_fixed) step->type.emplace(*node.type, shapes);
  if (step->result == Step::kNoResult) {
    step->result = add_register();
    step->next = build_clear({place.span, step->result, place.next});
  }
  return step;
}

Step* Builder::build(const network::Allow& node, const Place& place) {
  auto* const step = add<ReceiveStep>(place, node.route, state_.endpoint,
                                      state_.machine.shapes().simple(local::ShapeKind::Bool));
  if (step->result == Step::kNoResult) step->result = add_register();
  return step;
}

Step* Builder::build(const network::Synchronize& node, const Place& place) {
  if (!state_.endpoint.options().barriers) return place.next;
  return add<SynchronizeStep>(place, group_site(node.participants, state_.endpoint));
}

Step* Builder::build(const network::Collective& node, const Place& place) {
  return add<CollectiveStep>(place, node, state_.machine.shapes());
}

}  // namespace lqc::runtime
