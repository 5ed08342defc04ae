#include "local/bytecode/bytecode.hpp"

#include <fmt/format.h>

#include "local/bytecode/state.hpp"
#include "local/values/number.hpp"

namespace lqc::local {
namespace {

std::string list_registers(const Registers& registers, const std::vector<bool>& consumed = {}) {
  std::string text;
  for (std::size_t i = 0; i < registers.size(); ++i) {
    const bool is_consumed = i < consumed.size() && consumed[i];
    text += fmt::format("{}{}r{}", i > 0 ? ", " : "", is_consumed ? "^" : "", registers[i]);
  }
  return text;
}

std::string describe_call(const Call& call) {
  std::string text = call.service != nullptr ? call.service->name : "";
  if (call.callee != nullptr) text = name_of(*call.callee);
  text += fmt::format("({})", list_registers(call.inputs, call.consumed));
  return call.outputs.empty() ? text : text + " -> " + list_registers(call.outputs);
}

std::string describe_constant(const Instruction& instruction) {
  const Word word = instruction.immediate;
  if (instruction.kind == WordKind::Object) {
    if (word == 0) return "null";
    return to_quoted_string(Value::copy_of(as_object(word)->shape, &word));
  }
  if (instruction.kind == WordKind::Integer) return std::to_string(int_of(word));
  return fmt::format("{:#}", instruction.kind == WordKind::F32 ? f32_of(word) : float_of(word));
}

}  // namespace

std::string to_string(const Routine& routine) {
  std::string text = name_of(routine) + ":\n";
  for (std::size_t at = 0; at < routine.code.size(); ++at) {
    const Instruction& instruction = routine.code[at];
    const OpInfo& op = info(instruction.op);
    text += fmt::format("{:4}  {}", at, op.name);
    for (std::size_t i = 0; i < op.roles.size(); ++i) {
      const std::uint32_t operand = instruction.operands()[i];
      if (op.roles[i] == 'L') {
        text += " " + describe_call(routine.calls[operand]);
      } else if (op.roles[i] == 'N' || op.roles[i] == 'J') {
        text += fmt::format(" {}{}", op.roles[i] == 'J' ? "@" : "", operand);
      } else if (op.roles[i] != '-') {
        text += fmt::format(" r{}", operand);
      }
    }
    if (instruction.op == Op::Constant) text += " " + describe_constant(instruction);
    text += '\n';
  }
  return text;
}

}  // namespace lqc::local
