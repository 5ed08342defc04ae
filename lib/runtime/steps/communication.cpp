// The steps that send, receive and synchronize.

#include "runtime/lease.hpp"
#include "runtime/state.hpp"
#include "runtime/steps/builder.hpp"
#include "runtime/steps/sites.hpp"

namespace lqc::runtime {
namespace {

using local::Value;

class SendStep final : public Step {
 public:
  /// The group is the receivers, and in a broadcast the sender too.
  SendStep(GroupSite group, bool broadcast, network::Operand value, bool described)
      : group_(std::move(group)), broadcast_(broadcast), value_(value), described_(described) {}

  Step* run(State& state, Slot* frame) override {
    Value& value = frame[value_.reg.index].value;
    // No value counts as a located `()`.
    if (value.empty()) value = Value::unit(state.machine.shapes());
    if (broadcast_) {
      state.channel.broadcast(group_.get(frame), value, described_);
    } else if (const Rank only = group_.only_member(frame); only != kNoRank) {
      state.channel.send(only, value, described_);
    } else {
      state.channel.send(group_.get(frame).ranks().intervals(), value, described_);
    }
    release(frame, value_);
    return next;
  }

 private:
  GroupSite group_;
  bool broadcast_;
  network::Operand value_;
  bool described_;
};

class ReceiveStep final : public Step {
 public:
  explicit ReceiveStep(RankSite sender) : sender_(sender) {}

  Step* run(State& state, Slot* frame) override {
    const local::Shape* shape = type ? type->get(frame) : nullptr;
    if (type && shape == nullptr) throw_bad_program("uses a type that this rank was not told");
    Value& into = frame[result].value;
    if (group) {
      state.channel.receive_broadcast(group->get(frame), sender_.get(frame), shape, into);
    } else {
      state.channel.receive(sender_.get(frame), shape, into);
    }
    return next;
  }

  std::optional<TypeSite> type;    ///< None if the value is described.
  std::optional<GroupSite> group;  ///< Of a broadcast.

 private:
  RankSite sender_;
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

}  // namespace

GroupSite Builder::group_site(network::Set set) const {
  return {std::move(set), state_.endpoint.rank(), state_.endpoint.ranks()};
}

Step* Builder::build(const network::Send& node, const Place& place) {
  if (node.timing != network::Timing::Blocking) return build_started(node, place);
  const network::Route& route = node.route;
  network::Operand value = node.value;
  Place sending = place.without_result();
  if (place.result != Step::kNoResult) {
    sending.next = build(network::Copy{value}, place);
    value.last = false;
  }
  Step* const general = add<SendStep>(
      sending, group_site(route.broadcast ? join(route.sender, route.receivers) : route.receivers),
      route.broadcast, value, node.described);
  return node.by_word ? build_word_send(route, value.reg, general) : general;
}

Step* Builder::build(const network::Choose& node, const Place& place) {
  const network::Register label{place.result != Step::kNoResult ? place.result : add_register()};
  Step* const send =
      build(network::Send{node.route, {label}, false, node.by_word}, place.without_result());
  return build_constant(Value::of_bool(state_.machine.shapes(), node.left),
                        {place.span, label.index, send});
}

Step* Builder::build_receive(const network::Route& route, const network::Type* type, bool by_word,
                             Place place) {
  if (place.result == Step::kNoResult) {
    place.result = add_register();
    place.next = build_constant({}, place);
  }
  local::Shapes& shapes = state_.machine.shapes();
  if (by_word) return build_word_receive(route, shapes.of(type->type), place);
  auto* const step = add<ReceiveStep>(place, RankSite(route.sender));
  if (type != nullptr) step->type.emplace(*type, shapes);
  if (route.broadcast) step->group.emplace(group_site(join(route.sender, route.receivers)));
  return step;
}

Step* Builder::build(const network::Receive& node, const Place& place) {
  if (node.timing != network::Timing::Blocking || node.is_posted) return build_started(node, place);
  return build_receive(node.route, node.type ? &*node.type : nullptr, node.by_word, place);
}

Step* Builder::build(const network::Allow& node, const Place& place) {
  static const network::Type kLabel{core::simple_type(core::TypeTag::Bool)};
  return build_receive(node.route, &kLabel, node.by_word, place);
}

Step* Builder::build(const network::Synchronize& node, const Place& place) {
  if (!state_.endpoint.options().barriers) return place.next;
  return add<SynchronizeStep>(place, group_site(node.participants));
}

}  // namespace lqc::runtime
