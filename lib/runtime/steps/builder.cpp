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

// Besides a step, this saves an allocation: an array is received into the one that it replaces.
std::optional<network::Register> Builder::stored_in(const network::Statement& statement,
                                                    const network::Statement& store) const {
  const auto* node = std::get_if<network::Store>(&store.node);
  const bool gives_a_value = std::holds_alternative<network::Run>(statement.node) ||
                             std::holds_alternative<network::Receive>(statement.node) ||
                             std::holds_alternative<network::Collective>(statement.node);
  if (node == nullptr || !gives_a_value || store.result || !node->value.last ||
      statement.result != node->value.reg || alias_targets_.contains(node->variable)) {
    return std::nullopt;
  }
  return node->variable;
}

Step* Builder::build(const network::Block& block, Step* next) {
  for (std::size_t end = block.size(); end > 0; --end) {
    const std::optional<network::Register> direct =
        end > 1 ? stored_in(block[end - 2], block[end - 1]) : std::nullopt;
    if (direct) --end;
    const network::Statement& statement = block[end - 1];
    next = build(statement, direct ? direct : statement.result, next);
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
