#include "jit/derivations.hpp"

#include <algorithm>
#include <string_view>

namespace lqc::jit {
namespace {

/// Those with one of these roles of opcodes.def. A call uses its inputs and defines its outputs.
local::Registers registers_as(std::string_view wanted, const local::Instruction& instruction,
                              const local::Routine& routine) {
  const std::string_view roles = info(instruction.op).roles;
  local::Registers found;
  if (roles.front() == 'L') {
    const local::Call& call = routine.calls[instruction.a];
    found = wanted.find('D') != std::string_view::npos ? call.outputs : call.inputs;
  }
  for (std::size_t i = 0; i < roles.size(); ++i) {
    if (wanted.find(roles[i]) != std::string_view::npos) found.push_back(instruction.operands()[i]);
  }
  return found;
}

bool is_index_arithmetic(const local::Instruction& instruction, const local::Routine& routine) {
  using enum local::Op;
  const local::Op op = instruction.op;
  return (op == Move || op == Add || op == Subtract || op == Multiply) &&
         routine.registers[instruction.a] == local::WordKind::Integer;
}

}  // namespace

std::vector<const local::Instruction*> derivations_before(const local::Routine& routine,
                                                          std::size_t position) {
  std::vector<int> writes(routine.registers.size());
  std::fill_n(writes.begin(), routine.input_words, 1);
  for (const local::Instruction& instruction : routine.code) {
    for (const local::Register written : registers_as("DM", instruction, routine))
      ++writes[written];
  }
  const auto is_written_once = [&](local::Register value) { return writes[value] == 1; };

  std::vector<bool> is_read(routine.registers.size());
  std::vector<const local::Instruction*> found;
  for (std::size_t at = routine.code.size(); at-- > 0;) {
    const local::Instruction& instruction = routine.code[at];
    const local::Registers operands = registers_as("UC", instruction, routine);
    if (at < position) {
      if (!is_index_arithmetic(instruction, routine) || !is_read[instruction.a] ||
          !is_written_once(instruction.a) || !std::ranges::all_of(operands, is_written_once)) {
        continue;
      }
      found.push_back(&instruction);
    }
    for (const local::Register operand : operands) is_read[operand] = true;
  }
  std::ranges::reverse(found);
  return found;
}

}  // namespace lqc::jit
