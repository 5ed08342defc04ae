#include "optimise/hazards.hpp"

#include <algorithm>

#include "network/flight.hpp"
#include "network/registers.hpp"
#include "optimise/usage.hpp"

namespace lqc::optimise {

using network::Statement;

Hazards::Hazards(const network::Function& function, core::Effects& effects) : effects_(effects) {
  network::for_each_statement(function.body, [&](const Statement& statement) {
    if (is_one_of<network::Alias>(statement)) aliases_.insert(*statement.result);
    const auto* load = std::get_if<network::Load>(&statement.node);
    if (load != nullptr && statement.result) loaded_from_[*statement.result] = load->variable;
  });
}

bool Hazards::is_wall(const Statement& statement) const {
  return !is_one_of<network::Branch, network::Loop, network::Exit, network::Post>(statement) &&
         !network::can_be_started(statement) && !network::is_quiet(statement, effects_);
}

bool Hazards::takes_long(const Statement& statement) const {
  const auto* run = std::get_if<network::Run>(&statement.node);
  return run != nullptr && effects_.may_take_long(run->code);
}

Registers Hazards::needs(const Statement& statement, const Registers& results) const {
  Registers needed;
  const auto use = [&](network::Register reg, network::Reading /*reading*/ = {}) {
    // An alias could stand for any of them.
    if (aliases_.contains(reg)) needed = results;
    if (results.contains(reg)) needed.insert(reg);
  };
  network::for_each_read(statement, use);
  if (const auto written = network::written_by(statement)) use(*written);
  return needed;
}

void Hazards::add_sources(const Statement& statement, Registers& sources) const {
  const auto* send = std::get_if<network::Send>(&statement.node);
  const auto* shift = std::get_if<network::Collective>(&statement.node);
  network::Operand value;
  if (send != nullptr && !send->is_short) {
    value = send->value;
  } else if (shift != nullptr && !network::is_short(*shift->result_type.type) &&
             (shift->op == core::CollectiveOp::Shift || shift->op == core::CollectiveOp::Rotate)) {
    value = shift->operands.front();
  } else {
    return;
  }
  if (!value.last) sources.insert(value.reg);
  const auto variable = loaded_from_.find(value.reg);
  if (variable != loaded_from_.end()) sources.insert(variable->second);
}

bool Hazards::changes(const Statement& statement, const Registers& sources) {
  if (is_one_of<network::Receive, network::Collective>(statement)) {
    return statement.result && sources.contains(*statement.result);
  }
  const auto* run = std::get_if<network::Run>(&statement.node);
  bool does = run != nullptr && std::ranges::any_of(run->inputs, [&](const auto& input) {
                return input.access == network::Run::Input::Access::Update &&
                       sources.contains(input.value.reg);
              });
  // Local code may write to what is moved into it.
  if (is_one_of<network::Run, network::Load>(statement)) {
    network::for_each_read(statement, [&](network::Register reg, network::Reading reading) {
      does = does || (reading == network::Reading::Empties && sources.contains(reg));
    });
  }
  return does;
}

bool Hazards::can_pass(const network::Loop& loop, const Registers& results,
                       const Registers& sources) const {
  bool can = true;
  network::for_each_statement(loop.body, [&](const Statement& statement) {
    can = can && !is_wall(statement) && !network::can_be_started(statement) &&
          needs(statement, results).empty() && !changes(statement, sources);
  });
  return can;
}

}  // namespace lqc::optimise
