#include "runtime/state.hpp"

#include <fmt/format.h>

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
  throw local::RunError(fmt::format(
      "the recursion is too deep, or never ends: {} `chor` calls are in progress", depth()));
}

Slot* State::open_frame(const PreparedFunction& function, bool is_tail_call) {
  if (std::to_address(registers_.end()) - top_ < function.registers) {
    grow_registers(function.registers);
  }
  if (const std::size_t calls = depth(); calls == callers_.size() && !is_tail_call) {
    if (calls == kMaxCallDepth) throw_too_deep();
    callers_.resize(std::min(2 * calls + 1, kMaxCallDepth));
    next_caller_ = callers_.data() + calls;
  }
  return top_;
}

void State::grow_registers(std::size_t extra) {
  const std::size_t needed = static_cast<std::size_t>(top_ - registers_.data()) + extra;
  if (needed > kMaxRegisters) throw_too_deep();
  std::vector<Slot> grown(std::min(std::max(needed, 2 * registers_.size()), kMaxRegisters));
  std::move(registers_.data(), top_, grown.data());
  const auto follow = [&](Slot*& slot) { slot = grown.data() + (slot - registers_.data()); };
  follow(frame_);
  follow(top_);
  for (Suspended& caller : suspended()) follow(caller.frame);
  registers_ = std::move(grown);
}

Step* State::clear(std::span<Slot> slots, Step* next) {
  for (Slot& slot : slots) slot.reset();
  return next;
}

Step* State::leave_in_full(Slot& result, bool last) {
  if (!giving_unit_.empty() && giving_unit_.back() == depth()) {
    giving_unit_.pop_back();
    Slot unit{local::Value::unit(machine.shapes())};
    return leave_in_full(unit, true);
  }
  if (depth() == 0) {
    tail_calls_.clear();
    outcome_.assign(result, last);
    return return_to(frame_, nullptr);
  }
  const Suspended& caller = *--next_caller_;
  tail_calls_.resize(caller.tail_calls);
  return return_to(caller.frame, caller.call->finish(caller.frame, result, last));
}

// Cycles are cut out, so that the notes of one frame are fewer than the program's calls.
void State::note_tail_call(const Step* call) {
  const std::size_t first = depth() == 0 ? 0 : suspended().back().tail_calls;
  for (std::size_t count = tail_calls_.size(); count > first; --count) {
    if (tail_calls_[count - 1] == call) return tail_calls_.resize(count);
  }
  tail_calls_.push_back(call);
}

Step* State::enter_in_place(const Step* call, const PreparedFunction& function, bool gives_unit) {
  // The note also makes `leave` take its full path.
  note_tail_call(call);
  if (gives_unit && (giving_unit_.empty() || giving_unit_.back() != depth())) {
    giving_unit_.push_back(depth());
  }
  clear({frame_, top_}, nullptr);
  if (top_ != frame_) {
    for (std::size_t i = 0; i < function.registers; ++i) {
      frame_[i].assign(top_[i], true);
      top_[i].reset();
    }
  }
  top_ = frame_ + function.registers;
  return function.entry;
}

template <bool kIsObserved>
void State::run_steps(Step* step) {
  while (step != nullptr) {
    running_.store(step, std::memory_order_relaxed);
    if constexpr (kIsObserved) observer->begin_step(step->span);
    step = step->run(*this, frame_);
  }
}

void State::run_within(const Step& call, const PreparedFunction& function) {
  const Step* const outer = running();
  Step* const first = enter(&call, function);
  observer == nullptr ? run_steps<false>(first) : run_steps<true>(first);
  running_.store(outer, std::memory_order_relaxed);
  if (observer != nullptr) observer->begin_step(outer->span);
}

Slot State::run(network::FunctionId function, std::span<Slot> arguments) {
  const network::Function& source = program_.functions[function];
  std::optional<Failure> failure;
  try {
    const PreparedFunction& entry = prepared(function);
    Slot* const frame = open_frame(entry, true);
    top_ += entry.registers;
    if (source.self) {
      frame[source.self->index].compound = Compound(Compound::Kind::Closure, function.index, 0);
    }
    for (std::size_t i = 0; i < std::min(arguments.size(), source.parameters.size()); ++i) {
      frame[source.parameters[i].index] = std::move(arguments[i]);
    }
    observer == nullptr ? run_steps<false>(entry.entry) : run_steps<true>(entry.entry);
    if (observer != nullptr) observer->end_steps();
  } catch (const std::exception& error) {
    failure = describe_failure(error, source.span);
  }
  if (failure) {
    // It may block, and a fibre must not be left from inside a handler.
    transfers.wind_up();
    running_.store(nullptr, std::memory_order_relaxed);
    registers_.clear();
    next_caller_ = callers_.data();
    tail_calls_.clear();
    giving_unit_.clear();
    frame_ = top_ = registers_.data();
    throw Failure(std::move(*failure));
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
  if (running() != nullptr && running()->inlined_at != nullptr &&
      *running()->inlined_at != statement) {
    failure.calls.push_back(*running()->inlined_at);
  }
  std::size_t tail_calls = tail_calls_.size();
  const auto add_tail_calls = [&](std::size_t first) {
    while (tail_calls > first) failure.calls.push_back(tail_calls_[--tail_calls]->span);
  };
  for (std::size_t level = depth(); level > 0; --level) {
    const Suspended& caller = callers_[level - 1];
    add_tail_calls(caller.tail_calls);
    failure.calls.push_back(caller.call->span);
  }
  add_tail_calls(0);
  return failure;
}

}  // namespace lqc::runtime
