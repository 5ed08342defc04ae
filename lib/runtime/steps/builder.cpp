#include "runtime/steps/builder.hpp"

namespace lqc::runtime {

PreparedFunction Builder::prepare(const network::Function& function, State& state) {
  Builder builder(function, state);
  builder.find_aliases(function.body);
  builder.prepared_.entry = builder.build(function.body, builder.build_return(function));
  return std::move(builder.prepared_);
}

Builder::Builder(const network::Function& function, State& state)
    : state_(state),
      prepared_{&function, static_cast<std::uint32_t>(function.register_names.size())} {}

void Builder::find_aliases(const network::Block& block) {
  for (const network::Statement& statement : block) {
    if (const auto* branch = std::get_if<network::Branch>(&statement.node)) {
      find_aliases(branch->then_block);
      find_aliases(branch->else_block);
    } else if (const auto* loop = std::get_if<network::Loop>(&statement.node)) {
      find_aliases(loop->body);
    } else if (std::holds_alternative<network::Alias>(statement.node) && statement.result &&
               !alias_targets_.contains(*statement.result)) {
      alias_targets_[*statement.result] = add_register();
    }
  }
}

Variable Builder::variable(network::Register reg) const {
  const auto found = alias_targets_.find(reg);
  return {reg.index, found == alias_targets_.end() ? Variable::kNeverAlias : found->second};
}

Step* Builder::build(const network::Block& block, Step* next) {
  for (std::vector<Planned> planned = plan(block); !planned.empty(); planned.pop_back()) {
    next = build(*planned.back().statement, planned.back().result, next);
  }
  return next;
}

Step* Builder::build(const network::Statement& statement, std::optional<network::Register> result,
                     Step* next) {
  Place place{statement.span, result ? result->index : Step::kNoResult, next};
  if (const auto alias = result ? alias_targets_.find(*result) : alias_targets_.end();
      alias != alias_targets_.end()) {
    if (std::holds_alternative<network::Alias>(statement.node)) {
      place.result = alias->second;
    } else {
      place.next = build_clear({statement.span, alias->second, next});
    }
  }
  return std::visit([&](const auto& node) { return build(node, place); }, statement.node);
}

}  // namespace lqc::runtime
