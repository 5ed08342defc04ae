// A step costs a few nanoseconds, and so does a tenth of a short message. These are the pairs of
// statements, common in loops, that run as one step.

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
