// A receive that follows some long local code is posted before it, so that a long message can come
// while that code runs. Receives are still posted in the order in which they are written.

#include <set>
#include <utility>

#include "network/flight.hpp"
#include "network/registers.hpp"
#include "optimise/pass.hpp"

namespace lqc::optimise {
namespace {

/// Where in `before` to post the receive that follows it: at the earliest long code that it can
/// pass.
std::optional<std::size_t> place_to_post(const network::Statement& receive,
                                         const network::Block& before, core::Effects& effects) {
  constexpr std::size_t kFarthest = 64;
  std::set<network::Register> needed;
  network::for_each_read(receive, [&](network::Register reg, auto) { needed.insert(reg); });
  std::optional<std::size_t> place;
  for (std::size_t back = 1; back <= before.size() && back <= kFarthest; ++back) {
    const std::size_t at = before.size() - back;
    const network::Statement& passed = before[at];
    const auto* earlier = std::get_if<network::Receive>(&passed.node);
    if (passed.result && needed.contains(*passed.result)) break;
    if (earlier != nullptr ? !earlier->is_posted : !network::is_quiet(passed, effects)) break;
    const auto* run = std::get_if<network::Run>(&passed.node);
    if (run != nullptr && effects.may_take_long(run->code)) place = at;
  }
  return place;
}

/// A short message comes whether or not it is expected.
bool may_be_long(const network::Receive& receive, Context& context) {
  const local::Shape* shape = receive.type ? fixed_shape(*receive.type, context) : nullptr;
  return shape == nullptr || !shape->is_plain;
}

void post_early(network::Block& block, Context& context) {
  for (network::Statement& statement : std::exchange(block, {})) {
    auto* receive = std::get_if<network::Receive>(&statement.node);
    if (receive != nullptr && !receive->route.broadcast && may_be_long(*receive, context)) {
      if (const auto place = place_to_post(statement, block, context.effects)) {
        receive->is_posted = true;
        block.insert(block.begin() + static_cast<std::ptrdiff_t>(*place),
                     {statement.span, std::nullopt, network::Post{receive->route, receive->type},
                      statement.inlined_at});
      }
    }
    block.push_back(std::move(statement));
  }
}

}  // namespace

void post_receives(Context& context) {
  for (network::Function& function : context.program.functions) {
    network::for_each_block(function.body,
                            [&](network::Block& block) { post_early(block, context); });
  }
}

}  // namespace lqc::optimise
