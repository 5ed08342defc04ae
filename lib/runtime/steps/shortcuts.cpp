// A step costs a few nanoseconds, and so does a tenth of a short message. These are the runs of
// statements, common in loops, that run as one step.

#include "runtime/state.hpp"
#include "runtime/steps/builder.hpp"

namespace lqc::runtime {
namespace {

template <class... Nodes>
bool is_one_of(const network::Statement& statement) {
  return (std::holds_alternative<Nodes>(statement.node) || ...);
}

bool uses_up(network::Operand operand, std::optional<network::Register> result) {
  return operand.last && operand.reg == result;
}

}  // namespace

/// `t = ...; x := t`. This also lets an array be received into the one that it replaces.
bool Builder::stores_directly(Planned& previous, const network::Statement& statement) const {
  const auto* store = std::get_if<network::Store>(&statement.node);
  if (store == nullptr || statement.result || !uses_up(store->value, previous.result) ||
      alias_targets_.contains(store->variable) ||
      !is_one_of<network::Run, network::Receive, network::Collective, network::Copy>(
          *previous.statement)) {
    return false;
  }
  previous.result = store->variable;
  return true;
}

/// `t = x; send t`
bool Builder::sends_directly(const Planned& previous, const network::Statement& statement) {
  const auto* load = std::get_if<network::Load>(&previous.statement->node);
  const auto* send = std::get_if<network::Send>(&statement.node);
  if (load == nullptr || send == nullptr || !uses_up(send->value, previous.result) ||
      alias_targets_.contains(load->variable)) {
    return false;
  }
  sent_variables_[send] = load->variable;
  return true;
}

std::optional<Slot> Builder::constant_made_by(const network::Statement& statement) const {
  local::Shapes& shapes = state_.machine.shapes();
  if (const auto* closure = std::get_if<network::Closure>(&statement.node)) {
    if (!closure->captures.empty()) return std::nullopt;
    return Slot{{}, Compound(Compound::Kind::Closure, closure->function.index, 0)};
  }
  if (const auto* made = std::get_if<network::MakeType>(&statement.node)) {
    if (!made->type.variables.empty()) return std::nullopt;
    return Slot{local::Value::of_type(shapes.of(made->type.type))};
  }
  const auto* made = std::get_if<network::MakeSet>(&statement.node);
  if (made == nullptr || !made->set.variables.empty()) return std::nullopt;
  const core::RankSet ranks = made->set.ranks.below(state_.endpoint.ranks());
  return Slot{made->is_location ? local::Value::of_loc(shapes, *ranks.single())
                                : local::Value::of_locs(shapes, ranks)};
}

/// `t = f; u = A; v = tyrep<int>; t<u, v>`
void Builder::instantiate_once(std::vector<Planned>& planned, const network::Statement& statement) {
  const auto* node = std::get_if<network::Instantiate>(&statement.node);
  if (node == nullptr || planned.size() <= node->types.size()) return;
  const std::size_t first = planned.size() - node->types.size() - 1;
  Compound instance(Compound::Kind::Instance, 0, node->types.size() + 1);
  for (std::size_t i = 0; i <= node->types.size(); ++i) {
    const Planned& maker = planned[first + i];
    if (!uses_up(i == 0 ? node->function : node->types[i - 1], maker.result)) return;
    std::optional<Slot> constant = constant_made_by(*maker.statement);
    if (!constant) return;
    instance.fields()[i] = std::move(*constant);
  }
  known_instances_[node] = std::move(instance);
  planned.resize(first);
}

/// `t = f; call t(...)`
bool Builder::calls_directly(const Planned& previous, const network::Statement& statement) {
  const auto* closure = std::get_if<network::Closure>(&previous.statement->node);
  const auto* call = std::get_if<network::Call>(&statement.node);
  if (closure == nullptr || call == nullptr || !closure->captures.empty() ||
      !uses_up(call->function, previous.result)) {
    return false;
  }
  for (const network::Operand argument : call->arguments) {
    if (argument.reg == call->function.reg) return false;
  }
  known_callees_[call] = closure->function;
  return true;
}

std::vector<Builder::Planned> Builder::plan(const network::Block& block) {
  std::vector<Planned> planned;
  for (const network::Statement& statement : block) {
    if (!planned.empty() && stores_directly(planned.back(), statement)) continue;
    if (!planned.empty() && sends_directly(planned.back(), statement)) planned.pop_back();
    instantiate_once(planned, statement);
    // A call's barrier comes between it and its function.
    const std::size_t count = planned.size();
    if (count >= 2 && is_one_of<network::Synchronize>(*planned.back().statement) &&
        calls_directly(planned[count - 2], statement)) {
      planned.erase(planned.end() - 2);
    }
    planned.push_back({&statement, statement.result});
  }
  return planned;
}

}  // namespace lqc::runtime
