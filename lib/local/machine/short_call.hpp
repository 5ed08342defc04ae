#pragma once

#include <optional>
#include <vector>

#include "local/machine/execute.hpp"
#include "local/machine/simple_ops.hpp"

namespace lqc::local {

/// Code such as `B.(y + 1)` costs less to run than to enter, and stands between the messages of
/// most loops. This is one caller's entry to a routine that needs no reference counted on the way
/// in or out. Each way of running it gives the places of its outputs, which are the result, if that
/// has a word, and then the `inout` parameters.
class ShortCall {
 public:
  /// Nothing if the routine does not suit. The machine must have called it before.
  static std::optional<ShortCall> of(Routine& routine);

  /// These start with the inputs, one for each parameter.
  Word* words() { return words_.data(); }

  /// Whether `try_simply` is worth trying.
  bool is_simple() const { return !code_.empty(); }
  /// Runs a few instructions in registers that stay here, with their constants, from call to call.
  /// Gives null if it comes to one that is not simple. It has then changed nothing but `words`.
  [[gnu::always_inline]] const Register* try_simply() {
    Word* const r = words();
    const Instruction* const code = code_.data();
    for (const Instruction* next = code;;) {
      const Instruction& i = *next++;
      if (i.op == Op::Return) return i.pointer<const Register>();
      if (!run_simply(i, r, code, next)) return nullptr;
    }
  }
  /// Throws RunError.
  const Register* run(Context& context) {
    enter_from_outside(context, *routine_, words(), words() + outputs_.front());
    return outputs_.data();
  }

 private:
  explicit ShortCall(Routine& routine);
  void copy_code();

  Routine* routine_;
  /// The routine's, less its constants. A Return has the address of its operands.
  std::vector<Instruction> code_;
  std::vector<Word> words_;
  Registers outputs_;
};

}  // namespace lqc::local
