#include "runtime/steps/loans.hpp"

#include <algorithm>

#include "runtime/state.hpp"
#include "runtime/steps/sites.hpp"

namespace lqc::runtime {
namespace {

/// The homes are a frame's first hidden registers. Null if `reg` is no `inout` parameter.
local::Value* home_of(std::uint32_t reg, const network::Function& function, Slot* frame) {
  const auto found = std::ranges::find_if(function.in_place, [&](std::size_t position) {
    return function.parameters[position].index == reg;
  });
  if (found == function.in_place.end()) return nullptr;
  return &(frame + function.register_names.size())[found - function.in_place.begin()].value;
}

}  // namespace

void Loans::lend(State& state, const network::Function& callee, Slot* opened) const {
  Slot* const frame = state.frame();
  for (const Loan& loan : loans_) {
    const std::uint32_t from = loan.variable.resolve(frame);
    const std::uint32_t to = callee.parameters[loan.position].index;
    local::Value* const home = home_of(to, callee, opened);
    if (home == nullptr) throw_bad_program("passes a `var` to a parameter that is not `inout`");
    opened[to].assign(frame[from], true);
    if (!is_tail_call_) {
      *home = local::Value::of_int(state.machine.shapes(), frame + from - state.first_frame());
    } else if (local::Value* const own = home_of(from, caller_, frame)) {
      *home = std::exchange(*own, {});
    }
  }
  if (is_tail_call_) give_back(state, caller_);
}

void give_back(State& state, const network::Function& function) {
  Slot* const frame = state.frame();
  const Slot* home = frame + function.register_names.size();
  for (const std::size_t position : function.in_place) {
    if (!home->value.empty()) {
      state.first_frame()[home->value.as_int()].assign(frame[function.parameters[position].index],
                                                       true);
    }
    ++home;
  }
}

}  // namespace lqc::runtime
