#pragma once

// The interpreter runs a sweep a few hundred rounds at a time: each instruction of the body is
// applied to all of them before the next is. That spreads the cost of dispatch as NumPy does, and
// the values in between stay in the cache.

#include <cstdint>
#include <memory>
#include <vector>

#include "local/bytecode/bytecode.hpp"
#include "local/bytecode/code.hpp"

namespace lqc::local {

/// Runs the rounds of the sweep that `loop_end` starts, or as many as it can, and advances the
/// counter past them. Gives the instruction to go on from.
const Instruction* run_in_batches(Context& context, Routine& routine, const Instruction& loop_end,
                                  Word* registers);

/// Applies an instruction to `count` rounds. `operands` has the values of b, c and d in each. Gives
/// false if it would fail in one of them.
using Kernel = bool (*)(const Instruction&, Word* results, const Word* const* operands,
                        std::size_t count);
/// Null unless it is arithmetic.
Kernel kernel_of(const Instruction& instruction);
/// Applies an addition, a Min or a Max to `total` and each of `values` in turn.
Word accumulate(const Instruction& instruction, Word total, const Word* values, std::size_t count);
/// For a Load and a Store: `stride` is in elements.
void gather_elements(const Instruction& load, const std::byte* first, std::int64_t stride, Word* to,
                     std::size_t count);
void scatter_elements(const Instruction& store, const Word* from, std::byte* first,
                      std::int64_t stride, std::size_t count);

/// The body of a sweep, with its calls inlined, in the form that runs on batches.
class Batch {
 public:
  static constexpr std::size_t kRounds = 256;

  /// Null if the body branches, or handles objects.
  static std::shared_ptr<Batch> plan(Code::State& state, const Routine& routine,
                                     const Routine::Loop& loop);

  /// Gives the first round that it did not run. That one fails, if it is not `end`.
  std::int64_t run(Context& context, Word* registers, std::int64_t begin, std::int64_t end);

  std::size_t size() const { return actions_.size(); }
  /// The position of the instruction that follows the loop.
  std::uint32_t exit() const { return exit_; }

 private:
  class Planner;
  /// The values that one register has in the rounds of a batch.
  using Column = std::uint32_t;

  struct Action {
    enum class Kind : std::uint8_t { Compute, Load, Store, Service, Accumulate };
    Kind kind = Kind::Compute;
    Instruction instruction;
    std::vector<Column> inputs;
    Column output = 0;
    Kernel kernel = nullptr;
    const Service* service = nullptr;
    // Of a Load or a Store: in `uniforms_`, the array, its index in round 0, and its stride.
    Register array = 0;
    Register first = 0;
    Register stride = 0;
  };

  bool perform(Context& context, const Action& action, Word* registers, std::int64_t round,
               std::size_t count);
  std::byte* element_at(const Action& action, std::int64_t round) const;
  void call_each(Context& context, const Action& action, std::size_t count);
  Word* room_of(Column column) { return room_.data() + places_[column] * kRounds; }

  // What is the same in every round is computed once, in registers of its own.
  std::vector<Word> uniforms_;
  std::vector<std::pair<Register, Register>> inputs_;  ///< From the routine's to those.
  std::vector<Instruction> prologue_;
  std::vector<std::pair<Register, Column>> broadcasts_;

  std::vector<Action> actions_;
  std::vector<const Word*> columns_;  ///< Where each is now: in its room, or in an array.
  std::vector<std::size_t> places_;   ///< By Column. Those that are never live together share one.
  std::vector<Word> room_;
  std::uint32_t exit_ = 0;
};

}  // namespace lqc::local
