#include "runtime/state.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <new>

#include "runtime/steps/builder.hpp"

namespace lqc::runtime {
namespace {

bool encloses(Span outer, Span inner) {
  return outer.file == inner.file && outer.begin <= inner.begin && inner.end <= outer.end;
}

}  // namespace

const PreparedFunction& State::prepare(network::FunctionId function) {
  std::unique_ptr<PreparedFunction>& known = functions_[function.index];
  known = std::make_unique<PreparedFunction>(Builder::prepare(program_.functions[function], *this));
  return *known;
}

void State::throw_too_deep() const {
  throw local::RunError(
      fmt::format("the recursion is too deep, or never ends: {} `chor` calls are in progress",
                  suspended_.size()));
}

void State::grow(std::size_t registers) {
  if (registers > kMaxRegisters) throw_too_deep();
  registers_.resize(registers);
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

Step* State::enter_in_place(const Step* call, const PreparedFunction& function) {
  note_tail_call(call);
  clear(base_, top_);
  Slot* const opened = registers_.data() + top_;
  if (top_ != base_) std::move(opened, opened + function.registers, registers_.data() + base_);
  top_ = base_ + function.registers;
  return function.entry;
}

Step* State::leave(Slot& result) {
  const std::size_t begin = base_;
  Step* next = nullptr;
  if (suspended_.empty()) {
    tail_calls_.clear();
    outcome_ = std::move(result);
  } else {
    const Suspended& caller = suspended_.back();
    base_ = caller.base;
    if (caller.tail_calls < tail_calls_.size()) tail_calls_.resize(caller.tail_calls);
    next = caller.call->finish(registers_.data() + base_, std::move(result));
    suspended_.pop_back();
  }
  clear(begin, std::exchange(top_, begin));
  return next;
}

template <bool kIsObserved>
void State::run_steps(Step* step) {
  while (step != nullptr) {
    running_.store(step, std::memory_order_relaxed);
    if constexpr (kIsObserved) observer->begin_step(step->span);
    step = step->run(*this, registers_.data() + base_);
  }
  if constexpr (kIsObserved) observer->end_steps();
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
    observer == nullptr ? run_steps<false>(entry.entry) : run_steps<true>(entry.entry);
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
  for (std::size_t depth = suspended_.size(); depth > 0; --depth) {
    const Suspended& caller = suspended_[depth - 1];
    add_tail_calls(caller.tail_calls);
    failure.calls.push_back(caller.call->span);
  }
  add_tail_calls(0);
  return failure;
}

}  // namespace lqc::runtime
