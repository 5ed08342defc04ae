// Drops the sets, types and functions that nothing reads, now that calls have them built in, and
// the elements of loops that only count.

#include <algorithm>

#include "network/registers.hpp"
#include "optimise/pass.hpp"
#include "optimise/usage.hpp"

namespace lqc::optimise {
namespace {

/// A statement with operands stays, because it may be what lets go of an array.
bool only_makes_a_value(const network::Statement& statement) {
  const auto* closure = std::get_if<network::Closure>(&statement.node);
  return closure != nullptr ? closure->captures.empty()
                            : is_one_of<network::MakeSet, network::MakeType>(statement);
}

bool is_needless(const network::Statement& statement, const Usage& usage) {
  if (const auto* branch = std::get_if<network::Branch>(&statement.node)) {
    return branch->then_block.empty() && branch->else_block.empty();
  }
  return only_makes_a_value(statement) &&
         (!statement.result || usage[*statement.result].reads == 0);
}

}  // namespace

void prune_unused(Context& context) {
  for (network::Function& function : context.program.functions) {
    const Usage usage(function);
    network::for_each_block(function.body, [&](network::Block& block) {
      std::erase_if(block, [&](const auto& statement) { return is_needless(statement, usage); });
      for (network::Statement& statement : block) {
        auto* loop = std::get_if<network::Loop>(&statement.node);
        if (loop != nullptr && loop->element && usage[*loop->element].reads == 0) {
          loop->element.reset();
        }
      }
    });
  }
}

}  // namespace lqc::optimise
