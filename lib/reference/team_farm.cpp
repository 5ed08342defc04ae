#include "reference/team_farm.hpp"

#include <fmt/format.h>

#include <span>
#include <utility>

#include "reference/rules.hpp"
#include "reference/teams.hpp"

namespace lqc::reference {
namespace {

constexpr std::size_t kMaxNestedFarms = 200;

std::string task_in_words(const local::Value& task, std::size_t index) {
  constexpr std::size_t kLongestShown = 80;
  const bool is_small = task.shape()->is_plain || task.shape()->is(local::ShapeKind::String);
  const std::string shown = is_small ? local::to_quoted_string(task) : "";
  return fmt::format("task {} of the farm{}", index,
                     shown.empty() || shown.size() > kLongestShown ? "" : ", which is " + shown);
}

void check_nesting(const Node& farm) {
  std::size_t farms = 0;
  for (const Activation* it = farm.scope->activation.get(); it != nullptr; it = it->caller.get()) {
    if (!it->task.empty()) ++farms;
  }
  if (farms < kMaxNestedFarms) return;
  fail(farm.operands.front().value->locations.intervals().front().begin,
       fmt::format("the recursion is too deep, or never ends: {} farms over teams are in progress",
                   farms));
}

/// C-TApp and C-App: the body of `solve`, with the team and the farm's next task put in.
Node solving(const Node& farm, const Team& team, const World& world) {
  local::Value task = farm.operands[0].value->shares.front().at(farm.position);
  const ValuePtr& solve = farm.operands[2].value;
  const auto& lambda = std::get<core::term::Lambda>(solve->function.lambda->node);
  const auto& caller = farm.scope->activation;
  auto call = std::make_shared<Activation>(
      Activation{farm.span(), {}, caller, caller->depth + 1, task_in_words(task, farm.position)});
  std::shared_ptr<Scope> scope = scope_within(solve, std::move(call));
  scope->types[solve->function.lambda->type->binders.front().variable] =
      core::set_type(core::TypeTag::Set, {team.members});
  const core::VariableId parameter = lambda.parameters.front();
  scope->values[parameter] =
      located(scope->close(world.program().variables[parameter].type), {std::move(task)});
  return {lambda.body.get(), std::move(scope), 0, true};
}

}  // namespace

bool is_team_farm(const Node& node) {
  const auto* form = node.as<core::term::Collective>();
  return form != nullptr && form->op == core::CollectiveOp::TeamFarm;
}

void deal_round(Node& node, const World& world) {
  if (node.operands.size() < kFirstCallOfFarm) {
    check_nesting(node);
    const core::TypeRef type = node.scope->close(node.term->type);
    node.operands.push_back(
        {.value = located(type, {local::Value::array(world.shape(type->element()))})});
  }
  const ValuePtr results = node.operands[kFirstCallOfFarm - 1].value;
  for (const Node& call : std::span(node.operands).subspan(kFirstCallOfFarm)) {
    const auto& shares = call.value->shares;
    results->shares.front().push(shares.empty() ? local::Value::unit(world.shapes()) : shares[0]);
  }
  node.operands.resize(kFirstCallOfFarm);
  const std::size_t tasks = node.operands[0].value->shares.front().size();
  if (node.position == tasks) return node.become(results);
  for (const Team& team : teams_of(*node.operands[1].value)) {
    node.operands.push_back(solving(node, team, world));
    if (++node.position == tasks) break;
  }
}

}  // namespace lqc::reference
