#include "runtime/interpreter.hpp"

#include <stdexcept>

#include "os/process.hpp"
#include "runtime/state.hpp"

namespace lqc::runtime {

Interpreter::Interpreter(const network::Program& program, local::Machine& machine,
                         Endpoint& endpoint)
    : state_(std::make_unique<State>(program, machine, endpoint)) {
  machine.set_stack(endpoint.stack().stack_end());
}

Interpreter::~Interpreter() = default;

Slot Interpreter::call(core::ChorId chor, std::span<Slot> arguments) {
  const Endpoint::Turn turn(state_->endpoint);
  Slot result;
  auto job = [&] { result = state_->run({chor.index}, arguments); };
  // A simulated rank is on its stack from the start.
  Fibre& stack = state_->endpoint.stack();
  try {
    stack.busy() ? job() : stack.start(job);
  } catch (const Failure&) {
    os::finish_running_programs();
    throw;
  }
  os::finish_running_programs();
  return result;
}

void Interpreter::observe(Observers observers) {
  state_->observer = observers.steps;
  state_->workspace.farm_observer = observers.farms;
  state_->workspace.journal = observers.journal;
  if (observers.farms == nullptr) return;
  auto& print = state_->machine.print;
  print = [farms = observers.farms, plain = print](std::string_view line) {
    farms->before_print();
    plain(line);
  };
}

Activity Interpreter::activity() const {
  const Step* step = state_->running();
  return {step == nullptr ? std::nullopt : std::optional(step->span),
          state_->endpoint.waiting_for(), state_->workspace.task.load()};
}

}  // namespace lqc::runtime
