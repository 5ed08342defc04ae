// A loop that writes an array in every round tests only once, before it starts, that the array is
// not shared.
//
//   for i in a..b { Unshare u; u[i] = 0; }   becomes   if a < b { Unshare u; for i ... }
//
// A write that may be skipped stays as it is, since a copy for it could cost more than the loop.
// The Unshare in the loop is left to `drop_unshares`: until references are counted, it also says
// that an element may be released.

#include <algorithm>
#include <map>
#include <set>
#include <span>
#include <utility>

#include "local/bytecode/builder.hpp"

namespace lqc::local {
namespace {

using Instructions = std::span<const Instruction>;

/// The Unshare instructions that a round is sure to reach, one for each array.
std::map<Register, Instruction> sure_writes(Instructions round) {
  std::map<Register, Instruction> writes;
  std::set<std::uint32_t> passed;
  std::set<std::uint32_t> awaited;
  for (const Instruction& instruction : round) {
    if (instruction.op == Op::Return || instruction.op == Op::TailCall) break;
    if (instruction.op == Op::Label) {
      // To jump to the round's own label is to skip the rest of it.
      if (&instruction != round.data()) passed.insert(instruction.a);
      awaited.erase(instruction.a);
    } else if (is_jump(instruction.op)) {
      if (!passed.contains(instruction.d)) awaited.insert(instruction.d);
    } else if (instruction.op == Op::Unshare && awaited.empty()) {
      writes.emplace(instruction.a, instruction);
    }
  }
  return writes;
}

/// Drops the arrays that a round could replace, or give a second reference.
void keep_private_arrays(const Builder& builder, Instructions round,
                         std::map<Register, Instruction>& writes) {
  for (const Instruction& instruction : round) {
    const std::string_view roles = info(instruction.op).roles;
    for (std::size_t i = 0; i < roles.size(); ++i) {
      const std::uint32_t operand = instruction.operands()[i];
      if (roles[i] == 'L') {
        for (const Register input : builder.calls[operand].inputs) writes.erase(input);
        for (const Register output : builder.calls[operand].outputs) writes.erase(output);
      } else if (roles[i] == 'D' || roles[i] == 'C' ||
                 ((roles[i] == 'U' || roles[i] == 'M') && !stays_within_array(instruction.op))) {
        writes.erase(operand);
      }
    }
  }
}

}  // namespace

void unshare_early(Builder& builder) {
  const std::vector<Instruction> code = std::exchange(builder.code, {});
  std::vector<std::size_t> last_jump_to(builder.label_count);
  for (std::size_t at = 0; at < code.size(); ++at) {
    if (is_jump(code[at].op)) last_jump_to[code[at].d] = at;
  }
  // Up to this place in `code`, the array is known not to be shared.
  std::map<Register, std::size_t> private_until;
  const auto is_private = [&](Register array, std::size_t at) {
    const auto found = private_until.find(array);
    return found != private_until.end() && at < found->second;
  };
  for (std::size_t at = 0; at < code.size(); ++at) {
    const bool starts_a_loop = code[at].op == Op::LoopEnd && code[at + 1].op == Op::Label;
    if (const std::size_t end = starts_a_loop ? last_jump_to[code[at + 1].a] : 0; end > at) {
      const Instructions round = Instructions(code).subspan(at + 1, end - at);
      std::map<Register, Instruction> writes = sure_writes(round);
      if (!writes.empty()) keep_private_arrays(builder, round, writes);
      for (const auto& [array, unshare] : writes) {
        if (is_private(array, at)) continue;
        builder.code.push_back(unshare);
        private_until[array] = end;
      }
    }
    builder.code.push_back(code[at]);
  }
}

}  // namespace lqc::local
