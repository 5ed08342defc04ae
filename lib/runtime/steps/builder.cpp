#include "runtime/steps/builder.hpp"

#include <ranges>
#include <span>

#include "network/registers.hpp"
#include "runtime/state.hpp"

namespace lqc::runtime {

PreparedFunction Builder::prepare(const network::Function& function, State& state) {
  PreparedFunction prepared{&function, static_cast<std::uint32_t>(function.register_names.size())};
  Builder builder(state, prepared);
  prepared.entry = builder.build(function.body, builder.build_return());
  return prepared;
}

Builder::Builder(State& state, PreparedFunction& prepared) : state_(state), prepared_(prepared) {
  // The homes of the `inout` parameters. See loans.hpp.
  prepared_.registers += static_cast<std::uint32_t>(prepared.source->in_place.size());
  network::for_each_statement(prepared.source->body, [&](const network::Statement& statement) {
    if (!std::holds_alternative<network::Alias>(statement.node)) return;
    const auto [target, is_new] = alias_targets_.try_emplace(*statement.result);
    if (is_new) target->second = add_register();
  });
}

Variable Builder::variable(network::Register reg) const {
  const auto found = alias_targets_.find(reg);
  return {reg.index, found == alias_targets_.end() ? Variable::kNeverAlias : found->second};
}

Step* Builder::build(const network::Block& block, Step* next) {
  for (const network::Statement& statement : std::views::reverse(block)) {
    const std::size_t first_step = prepared_.steps.size();
    next = build(statement, next);
    if (!statement.inlined_at) continue;
    for (const std::unique_ptr<Step>& step : std::span(prepared_.steps).subspan(first_step)) {
      step->inlined_at = &*statement.inlined_at;
    }
  }
  return next;
}

Step* Builder::build(const network::Statement& statement, Step* next) {
  const std::optional<network::Register> result = statement.result;
  Place place{statement.span, result ? result->index : Step::kNoResult, next};
  if (const auto alias = result ? alias_targets_.find(*result) : alias_targets_.end();
      alias != alias_targets_.end()) {
    if (std::holds_alternative<network::Alias>(statement.node)) {
      place.result = alias->second;
    } else {
      place.next = build_constant({}, {statement.span, alias->second, next});
    }
  }
  return std::visit([&](const auto& node) { return build(node, place); }, statement.node);
}

}  // namespace lqc::runtime
