#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "local/bytecode/moves/vacate.hpp"
#include "local/bytecode/state.hpp"

namespace lqc::local {

/// Code that replaces an object in an element of an array, or the value of a key in a `Map`.
struct Overwrite {
  std::size_t at = 0;  ///< The first Store to the element, or the call of `insert`.
  Registers roots;     ///< The outermost array, or the words of the map.
  Registers keys;      ///< The indices, or the words of the key.

  /// Of an element. It has one word.
  ElementPath path;
  Registers inner_arrays;  ///< Those that the steps of `path` lead through.
  /// Of a map: the library's `_vacate` for its types.
  Routine* vacate_entry = nullptr;

  /// Whether the instruction may give what is later replaced.
  bool is_read_by(const Instruction& instruction, const Builder& builder) const;
  /// Whether the instruction could tell that the old value is gone, or changes where it lies.
  bool is_noticed_by(const Instruction& instruction, const Builder& builder) const;
};

/// In the order of the code.
std::vector<Overwrite> find_overwrites(const Builder& builder, Code::State& state);

/// The registers of the instruction that have one of these roles of opcodes.def. The inputs of a
/// call count as 'U', and its outputs as 'D'.
Registers registers_in(const Instruction& instruction, std::string_view roles,
                       const Builder& builder);

/// Whether a run of instructions that control goes straight through stops at this one.
inline bool ends_run(const Instruction& instruction) {
  const Op op = instruction.op;
  return op == Op::Label || is_jump(op) || !falls_through(op);
}

}  // namespace lqc::local
