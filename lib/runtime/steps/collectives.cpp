// The step that runs a collective.

#include "runtime/collectives/save.hpp"
#include "runtime/grids/blocks.hpp"
#include "runtime/grids/halo.hpp"
#include "runtime/pools/pools.hpp"
#include "runtime/state.hpp"
#include "runtime/steps/builder.hpp"
#include "runtime/steps/sites.hpp"

namespace lqc::runtime {
namespace {

using local::Value;

class CollectiveStep final : public Step {
 public:
  CollectiveStep(const network::Collective& node, local::Shapes& shapes)
      : node_(node),
        parties_(join(node.members, node.other).variables),
        result_type_(node.result_type, shapes) {
    if (node.function_type) function_type_.emplace(*node.function_type, shapes);
    if (node.op == core::CollectiveOp::Halo) halo_ = std::make_unique<HaloExchange>();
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
    for (std::size_t i = 0; i < count; ++i) work.operands[i] = take(frame, node_.operands[i]).value;
    // What the result replaces is freed first, so that its memory can be used again.
    if (result != kNoResult) frame[result].value.reset();
    Value value = perform(work, parties, frame);
    for (std::size_t i = 0; i < count; ++i) work.operands[i].reset();
    return finish(frame, std::move(value));
  }

 private:
  Value perform(Workspace& work, Parties& parties, const Slot* frame) {
    if (function_type_) ship_function(work, parties, known(*function_type_, frame));
    switch (node_.op) {
      case core::CollectiveOp::Scatter:
        return scatter(work, parties, known(result_type_, frame));
      case core::CollectiveOp::Gather:
        return gather(work, parties, known(result_type_, frame));
      case core::CollectiveOp::Reduce:
        return reduce(work, parties, node_.reduction, known(result_type_, frame));
      case core::CollectiveOp::SaveLines:
      case core::CollectiveOp::SaveBlocks:
        return save_together(work, parties, node_.op, node_.operands.size());
      case core::CollectiveOp::Scan:
        return scan(work, parties, node_.reduction);
      case core::CollectiveOp::Shift:
        return shift(work, parties);
      case core::CollectiveOp::Rotate:
        return rotate(work, parties);
      case core::CollectiveOp::AllToAll:
        return all_to_all(work, parties);
      case core::CollectiveOp::Teams:
        return find_team(work, parties);
      case core::CollectiveOp::Exchange:
        return exchange(work, parties);
      case core::CollectiveOp::Halo:
        halo_->start(work.channel, parties.members, work.operands[0], work.operands[1].as_int(),
                     std::move(work.operands[2]));
        return halo_->finish(work.channel);
      case core::CollectiveOp::Redistribute:
        return redistribute(work, parties, known(result_type_, frame));
      case core::CollectiveOp::GridScatter:
        return scatter_blocks(work, parties, known(result_type_, frame));
      case core::CollectiveOp::GridGather:
        return gather_blocks(work, parties, known(result_type_, frame));
      case core::CollectiveOp::Farm:
      case core::CollectiveOp::ShipFarm:
        return farm(work, parties, span, result_type_.get(frame));
      case core::CollectiveOp::Steer:
      case core::CollectiveOp::ShipSteer:
        return steer(work, parties, span);
      case core::CollectiveOp::TeamFarm:
        throw_bad_program("has a farm over teams where none can be");
      case core::CollectiveOp::Explore:
      case core::CollectiveOp::ShipExplore:
        break;
    }
    return explore(work, parties, node_.reduction, known(result_type_, frame));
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
  std::unique_ptr<HaloExchange> halo_;
};

}  // namespace

Step* Builder::build(const network::Collective& node, const Place& place) {
  if (node.op == core::CollectiveOp::TeamFarm) return build_team_farm(node, place);
  if (node.timing != network::Timing::Blocking || node.fusible) return build_started(node, place);
  Step* const word = node.by_word ? build_word_reduce(node, place) : nullptr;
  return word != nullptr ? word : add<CollectiveStep>(place, node, state_.machine.shapes());
}

}  // namespace lqc::runtime
