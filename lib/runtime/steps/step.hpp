#pragma once

// A network function is prepared once, when it is first called, into a graph of steps. A step has
// all that its statement needs at hand (shapes, routines, groups) and points to the next one, so
// blocks, branches and loops cost no jumps.
//
// Most steps move one word, which is less work than saving the processor's registers for a call. So
// the usual path of a step calls nothing, and the others leave it by a tail call.

#include <cstdint>
#include <limits>
#include <memory>
#include <vector>

#include "network/program.hpp"
#include "runtime/slot.hpp"

namespace lqc::runtime {

class State;

class Step {
 public:
  static constexpr std::uint32_t kNoResult = std::numeric_limits<std::uint32_t>::max();

  Step() = default;
  Step(const Step&) = delete;
  Step& operator=(const Step&) = delete;
  virtual ~Step() = default;

  /// Returns the step to run next, or null when the outermost call has returned.
  virtual Step* run(State& state, Slot* frame) = 0;

  /// Write the result, and return `next`.
  Step* finish(Slot* frame, local::Value&& value) const {
    if (result != kNoResult) frame[result].value = std::move(value);
    return next;
  }
  Step* finish(Slot* frame, Compound&& compound) const {
    if (result != kNoResult) frame[result].compound = std::move(compound);
    return next;
  }
  /// Of a trivial shape.
  [[gnu::always_inline]] Step* finish(Slot* frame, const local::Shape* shape,
                                      local::Word word) const {
    if (result == kNoResult) return next;
    local::Value& value = frame[result].value;
    if (!value.is_trivial()) [[unlikely]] {
      return finish_in_full(value, shape, word);
    }
    value.overwrite(shape, word);
    return next;
  }
  /// See Slot::assign.
  [[gnu::always_inline]] Step* finish(Slot* frame, Slot& slot, bool last) const {
    if (result != kNoResult && frame[result].try_assign(slot)) return next;
    return finish_in_full(frame, slot, last);
  }

  Step* next = nullptr;
  std::uint32_t result = kNoResult;
  Span span;
  const Span* inlined_at = nullptr;  ///< The call that this step is part of.

 private:
  [[gnu::noinline]] Step* finish_in_full(local::Value& value, const local::Shape* shape,
                                         local::Word word) const {
    value.make_word(shape) = word;
    return next;
  }
  [[gnu::noinline]] Step* finish_in_full(Slot* frame, Slot& slot, bool last) const {
    if (result != kNoResult) {
      frame[result].assign(slot, last);
    } else if (last) {
      slot.reset();
    }
    return next;
  }
};

/// A copy of the operand, or on its last use the thing itself.
inline Slot take(Slot* frame, network::Operand operand) {
  Slot& slot = frame[operand.reg.index];
  if (operand.last) return std::move(slot);
  return slot;
}

/// Follows a use in place: a register that is dead must not keep an array shared.
inline void release(Slot* frame, network::Operand operand) {
  if (operand.last) frame[operand.reg.index].reset();
}

/// A `var`, by a register that may be an alias. A hidden register says whether it is one now, and
/// of what.
struct Variable {
  static constexpr std::uint32_t kNeverAlias = std::numeric_limits<std::uint32_t>::max();

  std::uint32_t reg = 0;
  std::uint32_t target = kNeverAlias;

  std::uint32_t resolve(const Slot* frame) const {
    if (target == kNeverAlias || frame[target].value.empty()) return reg;
    return static_cast<std::uint32_t>(frame[target].value.word());
  }
};

struct PreparedFunction {
  const network::Function* source = nullptr;
  std::uint32_t registers = 0;  ///< The hidden ones included.
  Step* entry = nullptr;
  std::vector<std::unique_ptr<Step>> steps;
};

}  // namespace lqc::runtime
