#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <vector>

#include "runtime/collectives/collective.hpp"
#include "runtime/failure.hpp"
#include "runtime/steps/step.hpp"
#include "runtime/transfers/transfers.hpp"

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
  /// What the rank does from now until its next step counts as part of this one.
  void act_for(const Step* step) {
    running_.store(step, std::memory_order_relaxed);
    if (observer != nullptr && step != nullptr) observer->begin_step(step->span);
  }
  const network::Program& program() const { return program_; }

  // For the steps that call and return.

  const PreparedFunction& prepared(network::FunctionId function) {
    const std::unique_ptr<PreparedFunction>& known = functions_[function.index];
    return known ? *known : prepare(function);
  }

  Slot* frame() const { return frame_; }
  /// Frames move, so a register of another call is known by its distance from here.
  Slot* first_frame() { return registers_.data(); }
  /// Makes an empty frame for `function` after the present one, which may move.
  Slot* open_frame(const PreparedFunction& function, bool is_tail_call);
  /// The same if there is room for the call already, or else null.
  Slot* try_open_frame(const PreparedFunction& function) const {
    const bool has_room = std::to_address(registers_.end()) - top_ >= function.registers &&
                          next_caller_ != std::to_address(callers_.end());
    return has_room ? top_ : nullptr;
  }
  /// Switches to the frame that was opened. The result will go to `call`.
  Step* enter(const Step* call, const PreparedFunction& function) {
    *next_caller_++ = {call, frame_, tail_calls_.size()};
    frame_ = std::exchange(top_, top_ + function.registers);
    return function.entry;
  }
  /// As `enter`, but it runs the function to its end, from within the step that is running. `call`
  /// has no next step. The present frame may move.
  void run_within(const Step& call, const PreparedFunction& function);
  /// The frame that was opened replaces the present one. See network::Tail::Unit.
  Step* enter_in_place(const Step* call, const PreparedFunction& function, bool gives_unit);
  /// Returns the step to run next. See Slot::assign.
  [[gnu::always_inline]] Step* leave(Slot& result, bool last) {
    if (next_caller_ == callers_.data()) return leave_in_full(result, last);
    const Suspended& caller = next_caller_[-1];
    const std::uint32_t to = caller.call->result;
    if (caller.tail_calls != tail_calls_.size() ||
        (to != Step::kNoResult && !caller.frame[to].try_assign(result))) {
      return leave_in_full(result, last);
    }
    --next_caller_;
    return return_to(caller.frame, caller.call->next);
  }

  local::Machine& machine;
  Endpoint& endpoint;
  Channel channel;
  Workspace workspace;
  StepObserver* observer = nullptr;
  Transfers transfers{*this};

 private:
  /// A call that is waiting for the one that it made.
  struct Suspended {
    const Step* call;
    Slot* frame;
    std::size_t tail_calls;  ///< The size of `tail_calls_` when it was suspended.
  };

  /// Two copies of the loop, so that the usual one has no test for an observer.
  template <bool kIsObserved>
  void run_steps(Step* step);
  const PreparedFunction& prepare(network::FunctionId function);
  std::span<Suspended> suspended() { return {callers_.data(), next_caller_}; }
  std::size_t depth() const { return static_cast<std::size_t>(next_caller_ - callers_.data()); }
  void grow_registers(std::size_t extra);
  [[noreturn]] void throw_too_deep() const;
  [[gnu::noinline]] Step* leave_in_full(Slot& result, bool last);
  /// Empties the present frame. Returns `next`.
  [[gnu::always_inline]] Step* return_to(Slot* frame, Step* next) {
    const std::span<Slot> left(frame_, top_);
    top_ = std::exchange(frame_, frame);
    for (Slot& slot : left) {
      if (!slot.is_trivial()) return clear(left, next);
      slot.value.reset();
    }
    return next;
  }
  [[gnu::noinline]] static Step* clear(std::span<Slot> slots, Step* next);
  void note_tail_call(const Step* call);
  Failure describe_failure(const std::exception& error, Span outermost) const;

  const network::Program& program_;
  std::vector<std::unique_ptr<PreparedFunction>> functions_;
  std::vector<Slot> registers_;  ///< Empty from `top_` on.
  Slot* frame_ = nullptr;
  Slot* top_ = nullptr;
  std::vector<Suspended> callers_;  ///< In use up to `next_caller_`.
  Suspended* next_caller_ = nullptr;
  /// For reports. Projection makes a tail call of any call that a rank does nothing after.
  std::vector<const Step*> tail_calls_;
  /// The depths of the calls that will give `()`, whatever their last tail call gives.
  std::vector<std::size_t> giving_unit_;
  std::atomic<const Step*> running_ = nullptr;
  Slot outcome_;
};

}  // namespace lqc::runtime
