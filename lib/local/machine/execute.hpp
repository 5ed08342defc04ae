#pragma once

// Running a routine, in whichever engine has it.

#include <cstdint>

#include "local/bytecode/bytecode.hpp"
#include "local/machine/compiler.hpp"
#include "local/machine/machine.hpp"

namespace lqc::local {

Status interpret(Context& context, Routine& routine, const Word* in, Word* out);
Status overflow_stack(Context& context);

[[gnu::always_inline]] inline bool lacks_stack(const Context& context, std::size_t bytes) {
  return to_word(__builtin_frame_address(0)) - bytes < context.stack_limit;
}

// Every call of a function value comes through the inline functions here.

/// Runs `routine`, and the tail calls that it asks for. It never gives Status::TailCall.
inline Status invoke(Context& context, Routine& routine, const Word* in, Word* out) {
  if (lacks_stack(context, 0)) return overflow_stack(context);
  for (Routine* next = &routine;; next = context.tail_callee, in = context.tail_arguments.data()) {
    const Status status = next->native != nullptr ? next->native(&context, in, out, false)
                                                  : interpret(context, *next, in, out);
    if (status != Status::TailCall) return status;
  }
}

Routine& routine_of(Context& context, const Instance& instance);

/// A null `callee` is the function value `in[0]`.
inline Routine& callee_of(Context& context, Routine* callee, const Word* in) {
  if (callee != nullptr) return *callee;
  const Instance& instance = *as_object<Closure>(in[0])->instance;
  return instance.routine != nullptr ? *instance.routine : routine_of(context, instance);
}

/// Asks the caller to make this call.
inline Status request_tail_call(Context& context, Routine* callee, const Word* in) {
  context.tail_callee = &callee_of(context, callee, in);
  const std::size_t words = context.tail_callee->input_words;
  if (context.tail_arguments.size() < words) context.tail_arguments.resize(words);
  for (std::size_t i = 0; i < words; ++i) context.tail_arguments[i] = in[i];
  return Status::TailCall;
}

/// Whether this is the address of the function that each interpreted call has a frame of.
bool is_interpreter(std::uintptr_t function);

/// Evaluates the global if it has no value yet.
const Value& force(Context& context, GlobalSlot& slot);

RunError error_for(Fault fault, std::int64_t index = 0, std::int64_t length = 0);
/// Makes the exception that is being handled the context's failure.
Status capture_failure(Context& context);
void add_to_trace(Context& context, Span span);
/// Throws the context's failure, with its trace.
[[noreturn]] void throw_failure(Context& context);

/// Runs a routine for a caller that is not local code. Throws RunError.
inline void enter_from_outside(Context& context, Routine& routine, const Word* in, Word* out) {
  // Most of the cost of a short call from outside is not in its instructions, so native code would
  // gain little. Such calls add only this fraction of their weight to the heat.
  constexpr std::int64_t kDiscount = 32;
  if (routine.native == nullptr) routine.heat -= routine.weight - routine.weight / kDiscount;
  const Span* const outer_place = context.place;
  const Status status = invoke(context, routine, in, out);
  context.place = outer_place;
  if (status == Status::Failed) throw_failure(context);
}

/// A longer routine takes longer to compile, so it must run for longer first. A threshold that was
/// asked for stays as it is.
void fit_threshold(Routine& routine);

/// Gives a hot routine native code, which can also resume at `loop`, or notes why it cannot.
void compile_hot(Context& context, Routine& routine, std::optional<std::uint32_t> loop);

const NativeSupport& native_support(bool counts_copies = false);

}  // namespace lqc::local
