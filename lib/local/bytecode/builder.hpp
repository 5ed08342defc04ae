#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "local/bytecode/bytecode.hpp"
#include "local/bytecode/code.hpp"

namespace lqc::local {

inline Registers part_of(const Registers& whole, std::size_t offset, std::size_t count) {
  const auto begin = whole.begin() + static_cast<std::ptrdiff_t>(offset);
  return {begin, begin + static_cast<std::ptrdiff_t>(count)};
}

inline void append(Registers& to, const Registers& more) {
  to.insert(to.end(), more.begin(), more.end());
}

inline Registers flatten(const std::vector<Registers>& values) {
  Registers all;
  for (const Registers& value : values) append(all, value);
  return all;
}

inline bool share_a_register(const Registers& a, const Registers& b) {
  return std::find_first_of(a.begin(), a.end(), b.begin(), b.end()) != a.end();
}

/// Whether a register that holds an object has a reference to it.
enum class Ownership : std::uint8_t {
  Owned,
  /// The object outlives the call: it is a constant, a borrowed argument, or part of one.
  Lasting,
  /// It is kept alive by whatever keeps its source alive.
  Borrowed,
  /// To be Borrowed if its source is left alone while it is in use, and otherwise Owned.
  Undecided,
};

struct RegisterFacts {
  Ownership ownership = Ownership::Owned;
  Register source = 0;       ///< What a Borrowed or Undecided one was copied or loaded from.
  bool is_variable = false;  ///< It is part of a `var`, so it may change while it is an operand.
  const KnownFunction* known = nullptr;
  std::optional<Word> constant;
};

using Label = Id<struct LabelTag>;

/// Collects the code of a routine, with labels and without reference counting.
class Builder {
 public:
  Builder() : sites(1) {}

  Register fresh(WordKind kind);
  Registers fresh(const std::vector<WordKind>& wanted);
  /// A register for a copy of `source`, or for a part of it.
  Register derived(WordKind kind, Register source);
  Register constant(WordKind kind, Word word);
  Register integer(std::int64_t value) { return constant(WordKind::Integer, value); }

  void emit(Instruction instruction);
  /// An instruction that defines a new register from up to three others.
  Register compute(Op op, WordKind result, Register b, std::uint32_t c = 0, std::uint32_t d = 0);
  void emit_call(Op op, Call call);
  Register length(Register array, const Shape* element);

  /// As if all were read before any is written.
  void move(const Registers& to, Registers from);
  /// The same value in registers that no assignment changes.
  Register stable(Register value);
  Registers stable(Registers value);

  Label new_label() { return {label_count++}; }
  void place(Label label) { emit({.op = Op::Label, .a = label.index}); }
  void jump(Label label) { emit({.op = Op::Jump, .d = label.index}); }
  void jump_if(Register condition, bool wanted, Label label) {
    emit({.op = wanted ? Op::JumpIf : Op::JumpUnless, .a = condition, .d = label.index});
  }

  /// Runs the later passes, resolves the labels, and hands the code over.
  void finish(Routine& routine, Code::State& state) &&;

  std::vector<Instruction> code;
  std::vector<WordKind> kinds;       ///< By register.
  std::vector<RegisterFacts> facts;  ///< By register.
  std::vector<Call> calls;
  std::vector<Routine::Loop> loops;
  std::vector<std::optional<Span>> sites;
  std::optional<Span> span;  ///< Of what is being lowered.
  std::uint32_t label_count = 0;

 private:
  void remove_unreachable_code();
  /// Resolves the labels, and leaves only `facts` behind.
  void assemble(Routine& routine);
  void inspect(Routine draft, const Inspection& inspection, std::string_view pass) const;
};

/// Repeats before a loop the Unshare instructions that each round has.
void unshare_early(Builder& builder);

/// Adds the Retain and Release instructions. The first `inputs` registers are the arguments.
void count_references(Builder& builder, std::uint32_t inputs);

void drop_unshares(Builder& builder);

}  // namespace lqc::local
