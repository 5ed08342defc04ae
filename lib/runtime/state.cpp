#include "runtime/state.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <new>

#include "runtime/steps/builder.hpp"
#include "runtime/steps/sites.hpp"

namespace lqc::runtime {
namespace {

void fill_registers(Slot* frame, const std::vector<network::Register>& registers,
                    std::span<const Slot> values) {
  if (registers.size() != values.size()) throw_bad_program("calls a function that does not fit");
  for (std::size_t i = 0; i < values.size(); ++i) frame[registers[i].index] = values[i];
}

bool encloses(Span outer, Span inner) {
  return outer.file == inner.file && outer.begin <= inner.begin && inner.end <= outer.end;
}

}  // namespace

PreparedFunction& State::prepared(network::FunctionId function) {
  std::unique_ptr<PreparedFunction>& known = functions_[function.index];
  if (!known) [[unlikely]] {
    known =
        std::make_unique<PreparedFunction>(Builder::prepare(program_.functions[function], *this));
  }
  return *known;
}

Slot* State::reserve_frame(std::size_t registers) {
  const std::size_t needed = top_ + registers;
  if (needed > registers_.size()) [[unlikely]] {
    if (needed > kMaxRegisters) {
      throw local::RunError(fmt::format("recursion is too deep: {} `chor` calls fill the stack",
                                        suspended_.size() + 1));
    }
    registers_.resize(needed);
  }
  return registers_.data() + top_;
}

void State::clear(std::size_t begin, std::size_t end) {
  for (Slot& slot : std::span(registers_.data() + begin, end - begin)) slot.reset();
}

// Cycles are cut out, so that the notes of one frame are fewer than the program's calls.
void State::note_tail_call(const Step* call) {
  const std::size_t first = suspended_.empty() ? 0 : suspended_.back().tail_calls;
  for (std::size_t count = tail_calls_.size(); count > first; --count) {
    if (tail_calls_[count - 1] == call) return tail_calls_.resize(count);
  }
  tail_calls_.push_back(call);
}

Step* State::enter(const Step* call, bool is_tail, const Compound& callee,
                   std::span<const network::Operand> arguments) {
  const bool is_instance = callee.is(Compound::Kind::Instance);
  const Compound& closure = is_instance ? callee.fields().front().compound : callee;
  if (!closure.is(Compound::Kind::Closure)) throw_bad_program("calls what is not a function");
  if (!is_tail && suspended_.size() == kMaxCallDepth) {
    throw local::RunError(
        fmt::format("recursion is too deep: more than {} `chor` calls", kMaxCallDepth));
  }
  const PreparedFunction& function = prepared({closure.tag()});
  const network::Function& source = *function.source;

  Slot* const frame = reserve_frame(function.registers);
  Slot* const old_frame = registers_.data() + base_;
  fill_registers(frame, source.captures, closure.fields());
  fill_registers(frame, source.type_parameters,
                 is_instance ? callee.fields().subspan(1) : std::span<Slot>());
  if (source.self) frame[source.self->index].compound = closure;
  if (arguments.size() != source.parameters.size()) throw_bad_program("miscounts its arguments");
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    frame[source.parameters[i].index] = take(old_frame, arguments[i]);
  }

  if (is_tail) {
    note_tail_call(call);
    clear(base_, top_);
    if (frame != old_frame) std::move(frame, frame + function.registers, old_frame);
  } else {
    suspended_.push_back({call, base_, tail_calls_.size()});
    base_ = top_;
  }
  top_ = base_ + function.registers;
  return function.entry;
}

Step* State::leave(Slot result) {
  clear(base_, top_);
  top_ = base_;
  if (suspended_.empty()) {
    tail_calls_.clear();
    outcome_ = std::move(result);
    return nullptr;
  }
  const Suspended caller = suspended_.back();
  suspended_.pop_back();
  base_ = caller.base;
  tail_calls_.resize(caller.tail_calls);
  return caller.call->finish(registers_.data() + base_, std::move(result));
}

Slot State::run(network::FunctionId function, std::span<Slot> arguments) {
  const network::Function& source = program_.functions[function];
  try {
    const PreparedFunction& entry = prepared(function);
    Slot* const frame = reserve_frame(entry.registers);
    top_ = entry.registers;
    if (source.self) {
      frame[source.self->index].compound = Compound(Compound::Kind::Closure, function.index, 0);
    }
    for (std::size_t i = 0; i < std::min(arguments.size(), source.parameters.size()); ++i) {
      frame[source.parameters[i].index] = std::move(arguments[i]);
    }
    for (Step* step = entry.entry; step != nullptr;) {
      running_.store(step, std::memory_order_relaxed);
      step = step->run(*this, registers_.data() + base_);
    }
  } catch (const std::exception& error) {
    Failure failure = describe_failure(error, source.span);
    running_.store(nullptr, std::memory_order_relaxed);
    registers_.clear();
    suspended_.clear();
    tail_calls_.clear();
    base_ = top_ = 0;
    throw Failure(std::move(failure));
  }
  running_.store(nullptr, std::memory_order_relaxed);
  return std::move(outcome_);
}

Failure State::describe_failure(const std::exception& error, Span outermost) const {
  const Span statement = running() == nullptr ? outermost : running()->span;
  const bool no_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
  Failure failure(endpoint.rank(), statement, no_memory ? "out of memory" : error.what());
  if (const auto* local = dynamic_cast<const local::RunError*>(&error); local && local->span) {
    failure.span = *local->span;
    failure.calls = local->calls;
    failure.has_more_calls = local->has_more_calls;
    if (failure.has_more_calls) return failure;
    // A collective's function, or a tail call, leaves no trace of the statement.
    if (!encloses(statement, failure.calls.empty() ? failure.span : failure.calls.back())) {
      failure.calls.push_back(statement);
    }
  }
  std::size_t tail_calls = tail_calls_.size();
  const auto add_tail_calls = [&](std::size_t first) {
    while (tail_calls > first) failure.calls.push_back(tail_calls_[--tail_calls]->span);
  };
  for (auto caller = suspended_.rbegin(); caller != suspended_.rend(); ++caller) {
    add_tail_calls(caller->tail_calls);
    failure.calls.push_back(caller->call->span);
  }
  add_tail_calls(0);
  return failure;
}

}  // namespace lqc::runtime
