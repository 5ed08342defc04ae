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

  // For steps. Both return the step to run next.

  /// Calls `callee` with `arguments`, which are in the present frame. The result goes to `call`,
  /// or for a tail call to where the present call's would have gone.
  Step* enter(const Step* call, bool is_tail, const Compound& callee,
              std::span<const network::Operand> arguments);
  Step* leave(Slot result);

  local::Machine& machine;
  Endpoint& endpoint;
  Channel channel;
  Workspace workspace;

 private:
  /// A call that is waiting for the one that it made.
  struct Suspended {
    const Step* call;
    std::size_t base;
    std::size_t tail_calls;  ///< The size of `tail_calls_` when it was suspended.
  };

  PreparedFunction& prepared(network::FunctionId function);
  /// Returns the frame, which is empty and follows the present one.
  Slot* reserve_frame(std::size_t registers);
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
