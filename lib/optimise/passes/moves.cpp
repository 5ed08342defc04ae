// A value that only passes through a temporary, from one statement to the next, goes straight.
//
//   t = recv ...; x := t   becomes   x = recv ...
//   t = x; send t          becomes   send x
//
// The first also lets an array be received into the one that it replaces.

#include <utility>

#include "network/registers.hpp"
#include "optimise/pass.hpp"
#include "optimise/usage.hpp"

namespace lqc::optimise {
namespace {

bool take_over_load(const network::Statement& previous, network::Statement& statement,
                    const Usage& usage) {
  const auto* load = std::get_if<network::Load>(&previous.node);
  auto* send = std::get_if<network::Send>(&statement.node);
  if (load == nullptr || send == nullptr || !send->value.last ||
      send->value.reg != previous.result || usage[load->variable].is_alias) {
    return false;
  }
  send->value = {load->variable};
  return true;
}

}  // namespace

void shorten_moves(Context& context) {
  for (network::Function& function : context.program.functions) {
    const Usage usage(function);
    network::for_each_block(function.body, [&](network::Block& block) {
      for (network::Statement& statement : std::exchange(block, {})) {
        if (!block.empty() && take_over_move(block.back(), statement, usage)) continue;
        if (!block.empty() && take_over_load(block.back(), statement, usage)) block.pop_back();
        block.push_back(std::move(statement));
      }
    });
  }
}

}  // namespace lqc::optimise
