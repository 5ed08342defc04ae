// Marks the messages and reductions that can take the runtime's short path for one word. That path
// sends the same bytes as the general one, so the two ends need not agree on it.

#include "network/flight.hpp"
#include "network/registers.hpp"
#include "optimise/pass.hpp"

namespace lqc::optimise {
namespace {

bool has_one_word(const network::Type& type, Context& context) {
  const local::Shape* shape = fixed_shape(type, context);
  return shape != nullptr && shape->is_plain && shape->words == 1;
}

bool suits_receiver(const network::Route& route) {
  return !route.broadcast || (route.sender.variables.empty() && route.receivers.variables.empty());
}

bool suits_sender(const network::Route& route) {
  if (route.broadcast) return suits_receiver(route);
  return route.receivers.ranks.size() + std::ssize(route.receivers.variables) == 1;
}

bool reduces_one_word(const network::Collective& node, Context& context) {
  return node.op == core::CollectiveOp::Reduce && node.reduction != core::Reduction::Function &&
         !node.fusible && node.members.variables.empty() && node.other.variables.empty() &&
         node.members.ranks.includes(node.other.ranks) && has_one_word(node.result_type, context);
}

void mark_word(network::Statement& statement, Context& context) {
  if (network::timing_of(statement) != network::Timing::Blocking) return;
  if (auto* send = std::get_if<network::Send>(&statement.node)) {
    send->by_word = !send->described && suits_sender(send->route);
  } else if (auto* choose = std::get_if<network::Choose>(&statement.node)) {
    choose->by_word = suits_sender(choose->route);
  } else if (auto* receive = std::get_if<network::Receive>(&statement.node)) {
    receive->by_word =
        receive->type && suits_receiver(receive->route) && has_one_word(*receive->type, context);
  } else if (auto* allow = std::get_if<network::Allow>(&statement.node)) {
    allow->by_word = suits_receiver(allow->route);
  } else if (auto* collective = std::get_if<network::Collective>(&statement.node)) {
    collective->by_word = reduces_one_word(*collective, context);
  }
}

}  // namespace

void mark_words(Context& context) {
  for (network::Function& function : context.program.functions) {
    network::rewrite_statements(function.body,
                                [&](network::Statement& each) { mark_word(each, context); });
  }
}

}  // namespace lqc::optimise
