// The steps that have two successors.

#include <algorithm>

#include "local/values/step_range.hpp"
#include "runtime/state.hpp"
#include "runtime/steps/builder.hpp"
#include "runtime/steps/sites.hpp"

namespace lqc::runtime {
namespace {

using local::ShapeKind;
using local::Value;

class ForkStep : public Step {
 public:
  Step* otherwise = nullptr;
};

class IfStep final : public ForkStep {
 public:
  explicit IfStep(network::Register condition) : condition_(condition.index) {}
  Step* run(State& /*state*/, Slot* frame) override {
    const Value& value = frame[condition_].value;
    return !value.empty() && value.shape()->is(ShapeKind::Bool) && value.as_bool() ? next
                                                                                   : otherwise;
  }

 private:
  std::uint32_t condition_;
};

/// AmI and AmIIn
class MembershipStep final : public ForkStep {
 public:
  MembershipStep(network::Register set, Rank self) : set_(set.index), self_(self) {}
  Step* run(State& /*state*/, Slot* frame) override {
    const Value& value = frame[set_].value;
    if (!names_ranks(value)) return otherwise;
    const bool is_member =
        value.shape()->is(ShapeKind::Loc) ? value.as_loc() == self_ : value.has_rank(self_);
    return is_member ? next : otherwise;
  }

 private:
  std::uint32_t set_;
  Rank self_;
};

/// The head of a loop without a sequence. It is there because a body may be empty.
class RepeatStep final : public Step {
 public:
  Step* run(State& /*state*/, Slot* /*frame*/) override { return next; }
};

/// A loop keeps its sequence in a hidden register, and how far it has got in the next.
class BeginLoopStep final : public Step {
 public:
  explicit BeginLoopStep(network::Operand sequence) : sequence_(sequence) {}
  Step* run(State& state, Slot* frame) override {
    frame[result + 1].value = Value::of_int(state.machine.shapes(), 0);
    return finish(frame, frame[sequence_.reg.index], sequence_.last);
  }

 private:
  network::Operand sequence_;
};

/// Its result is the element.
class AdvanceStep final : public ForkStep {
 public:
  AdvanceStep(std::uint32_t sequence, const local::Shapes& shapes)
      : sequence_(sequence), int_(shapes.simple(ShapeKind::Int)) {}

  Step* run(State& state, Slot* frame) override {
    Value& sequence = frame[sequence_].value;
    if (sequence.empty()) return otherwise;
    const bool is_range = sequence.shape()->is(ShapeKind::Struct) && sequence.shape()->words == 2;
    if (!is_range) return next_part(state.machine.shapes(), frame);
    // A range is its own progress.
    local::Word* const ends = sequence.words();
    if (static_cast<std::int64_t>(ends[0]) >= static_cast<std::int64_t>(ends[1])) return otherwise;
    return finish(frame, int_, ends[0]++);
  }

 private:
  [[gnu::noinline]] Step* next_part(const local::Shapes& shapes, Slot* frame) const {
    const Value& sequence = frame[sequence_].value;
    local::Word& progress = *frame[sequence_ + 1].value.words();
    const local::Shape& shape = *sequence.shape();
    if (shape.is(ShapeKind::Array)) {
      return progress < sequence.size() ? finish(frame, sequence.at(progress++)) : otherwise;
    }
    if (shape.is(ShapeKind::Struct)) {
      const local::Steps steps(sequence);
      return progress < steps.count() ? finish(frame, int_, steps.at(progress++)) : otherwise;
    }
    if (shape.is(ShapeKind::Int)) return progress++ < sequence.word() ? next : otherwise;
    if (shape.is(ShapeKind::Locs)) return next_member(shapes, sequence, progress, frame);
    return progress++ == 0 ? finish(frame, Value(sequence)) : otherwise;  // One `loc`.
  }

  /// `least` is the lowest rank that has not been visited.
  Step* next_member(const local::Shapes& shapes, const Value& locs, local::Word& least,
                    Slot* frame) const {
    const std::optional<Rank> member = locs.intervals().member_from(static_cast<Rank>(least));
    if (!member) return otherwise;
    least = static_cast<local::Word>(*member) + 1;
    return finish(frame, Value::of_loc(shapes, *member));
  }

  std::uint32_t sequence_;
  const local::Shape* int_;
};

}  // namespace

std::int64_t rounds_over(const Value& sequence) {
  const local::Shape& shape = *sequence.shape();
  if (shape.is(ShapeKind::Array)) return static_cast<std::int64_t>(sequence.size());
  if (!shape.is(ShapeKind::Struct)) return sequence.as_ranks().size();
  const std::uint64_t count = local::Steps(sequence).count();
  return static_cast<std::int64_t>(std::min<std::uint64_t>(count, INT64_MAX));
}

Step* Builder::build(const network::Branch& node, const Place& place) {
  Step* const if_true = build(node.then_block, place.next);
  Step* const if_false = build(node.else_block, place.next);
  const std::vector<network::Condition::Node>& tests = node.condition.nodes;
  std::vector<ForkStep*> forks;
  for (const network::Condition::Node& test : tests) {
    if (test.is_membership) {
      forks.push_back(add<MembershipStep>({place.span}, test.reg, state_.endpoint.rank()));
    } else {
      forks.push_back(add<IfStep>({place.span}, test.reg));
    }
  }
  const auto target = [&](std::int32_t index) -> Step* {
    if (index >= 0) return forks[static_cast<std::size_t>(index)];
    return index == network::Condition::kTrue ? if_true : if_false;
  };
  for (std::size_t i = 0; i < tests.size(); ++i) {
    forks[i]->next = target(tests[i].if_true);
    forks[i]->otherwise = target(tests[i].if_false);
  }
  return forks.front();
}

Step* Builder::build(const network::Loop& node, const Place& place) {
  Step* const enclosing = after_loop_;
  Step* first = nullptr;
  if (node.sequence) {
    const std::uint32_t sequence = add_register();
    add_register();
    auto* const advance =
        add<AdvanceStep>({place.span, node.element ? node.element->index : Step::kNoResult},
                         sequence, state_.machine.shapes());
    advance->otherwise = after_loop_ = build_constant({}, {place.span, sequence, place.next});
    advance->next = build(node.body, advance);
    first = add<BeginLoopStep>({place.span, sequence, advance}, *node.sequence);
  } else {
    after_loop_ = place.next;
    first = add<RepeatStep>({place.span});
    first->next = build(node.body, first);
  }
  after_loop_ = enclosing;
  return first;
}

Step* Builder::build(const network::Exit& node, const Place& place) {
  if (after_loop_ == nullptr) throw_bad_program("exits from no loop");
  auto* const test = add<IfStep>(place.without_result(), node.unless);
  test->otherwise = after_loop_;
  return test;
}

}  // namespace lqc::runtime
