#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <vector>

#include "runtime/collectives/collective.hpp"
#include "runtime/failure.hpp"
#include "runtime/steps/step.hpp"

namespace lqc::runtime {

/// The inside of an Interpreter. The frames of `chor` calls lie end to end in one vector, and use
/// none of the processor's stack.
class State {
 public:
  State(const network::Program& program, local::Machine& machine, Endpoint& endpoint)
      : machine(machine),
        endpoint(endpoint),
        channel(endpoint, machine.shapes()),
        workspace(channel, machine),
        program_(program),
        functions_(program.functions.size()) {}

  /// Runs a function to its end, on the caller's stack.
  Slot run(network::FunctionId function, std::span<Slot> arguments);
  const Step* running() const { return running_.load(std::memory_order_relaxed); }

  // For the steps that call and return.

  const PreparedFunction& prepared(network::FunctionId function) {
    const std::unique_ptr<PreparedFunction>& known = functions_[function.index];
    return known ? *known : prepare(function);
  }
  /// Makes an empty frame for `function` after the present one, which may move, and passes it
  /// `arguments` from there.
  Slot* open_frame(const PreparedFunction& function, std::span<const network::Operand> arguments) {
    Slot* const frame = reserve_frame(function.registers);
    Slot* const present = registers_.data() + base_;
    const network::Register* parameter = function.source->parameters.data();
    for (const network::Operand argument : arguments) {
      replace(frame[(parameter++)->index], take(present, argument));
    }
    return frame;
  }
  /// Switches to the frame that was opened. The result will go to `call`.
  Step* enter(const Step* call, const PreparedFunction& function) {
    if (suspended_.size() == kMaxCallDepth) [[unlikely]] {
      throw_too_deep();
    }
    suspended_.push_back({call, base_, tail_calls_.size()});
    base_ = std::exchange(top_, top_ + function.registers);
    return function.entry;
  }
  /// The frame that was opened replaces the present one.
  Step* enter_in_place(const Step* call, const PreparedFunction& function);
  /// Moves from `result`. Returns the step to run next.
  Step* leave(Slot& result);

  local::Machine& machine;
  Endpoint& endpoint;
  Channel channel;
  Workspace workspace;
  StepObserver* observer = nullptr;

 private:
  /// A call that is waiting for the one that it made.
  struct Suspended {
    const Step* call;
    std::size_t base;
    std::size_t tail_calls;  ///< The size of `tail_calls_` when it was suspended.
  };

  /// Two copies of the loop, so that the usual one has no test for an observer.
  template <bool kIsObserved>
  void run_steps(Step* step);
  const PreparedFunction& prepare(network::FunctionId function);
  /// Returns the frame, which is empty and follows the present one.
  Slot* reserve_frame(std::size_t registers) {
    if (top_ + registers > registers_.size()) [[unlikely]] {
      grow(top_ + registers);
    }
    return registers_.data() + top_;
  }
  void grow(std::size_t registers);
  [[noreturn]] void throw_too_deep() const;
  void clear(std::size_t begin, std::size_t end);
  void note_tail_call(const Step* call);
  Failure describe_failure(const std::exception& error, Span outermost) const;

  const network::Program& program_;
  std::vector<std::unique_ptr<PreparedFunction>> functions_;
  std::vector<Slot> registers_;  ///< Empty from `top_` on.
  std::size_t base_ = 0;
  std::size_t top_ = 0;
  std::vector<Suspended> suspended_;
  /// For reports. Projection makes a tail call of any call that a rank does nothing after.
  std::vector<const Step*> tail_calls_;
  std::atomic<const Step*> running_ = nullptr;
  Slot outcome_;
};

}  // namespace lqc::runtime
