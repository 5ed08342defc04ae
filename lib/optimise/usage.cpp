#include "optimise/usage.hpp"

#include "network/registers.hpp"

namespace lqc::optimise {

Usage::Usage(const network::Function& function) : counts_(function.register_names.size()) {
  network::for_each_statement(function.body, [&](const network::Statement& statement) {
    network::for_each_read(statement, [&](network::Register reg, network::Reading reading) {
      ++counts_[reg.index].reads;
      if (reading == network::Reading::Empties) ++counts_[reg.index].last_uses;
    });
    if (const auto written = network::written_by(statement)) {
      Counts& counts = counts_[written->index];
      ++counts.writes;
      counts.is_alias = counts.is_alias || is_one_of<network::Alias>(statement);
    }
  });
  if (function.result) ++counts_[function.result->index].reads;
  for (const std::size_t position : function.in_place) {
    ++counts_[function.parameters[position].index].reads;
  }
}

bool take_over_move(network::Statement& previous, const network::Statement& move,
                    const Usage& usage) {
  const auto* store = std::get_if<network::Store>(&move.node);
  const auto* copy = std::get_if<network::Copy>(&move.node);
  if (store == nullptr && copy == nullptr) return false;
  const network::Operand moved = store != nullptr ? store->value : copy->value;
  if (!moved.last || moved.reg != previous.result ||
      !is_one_of<network::Run, network::Receive, network::Collective, network::Copy, network::Call,
                 network::DirectCall>(previous)) {
    return false;
  }
  // A result that is written to an alias ends it, and does not reach the `var`.
  if (store != nullptr && usage[store->variable].is_alias) return false;
  previous.result = store != nullptr ? store->variable : move.result;
  return true;
}

}  // namespace lqc::optimise
