#include "local/machine/short_call.hpp"

#include <algorithm>
#include <numeric>

namespace lqc::local {
namespace {

bool has_short_signature(const Routine& routine) {
  const auto is_one_word = [](const Routine::Parameter& parameter) {
    const bool changes_hands = parameter.is_owned || parameter.is_inout;
    return parameter.shape->words == 1 && !(changes_hands && parameter.shape->has_objects());
  };
  return !routine.takes_closure && routine.result->is_trivial &&
         std::all_of(routine.parameters.begin(), routine.parameters.end(), is_one_word);
}

}  // namespace

std::optional<ShortCall> ShortCall::of(Routine& routine) {
  if (!has_short_signature(routine)) return std::nullopt;
  return ShortCall(routine);
}

// There is one more output than the routine has, so that no list of them is null.
ShortCall::ShortCall(Routine& routine) : routine_(&routine), outputs_(routine.outputs.size() + 1) {
  // Longer code is better left to get hot.
  constexpr std::size_t kLongestSimple = 40;
  std::iota(outputs_.begin(), outputs_.end(), routine.registers.size());
  words_.resize(routine.registers.size() + outputs_.size());
  if (routine.native == nullptr && routine.loops.empty() && routine.code.size() <= kLongestSimple) {
    copy_code();
  }
}

void ShortCall::copy_code() {
  std::vector<std::uint32_t> places;
  for (Instruction instruction : routine_->code) {
    places.push_back(static_cast<std::uint32_t>(code_.size()));
    if (instruction.op == Op::Constant) {
      words_[instruction.a] = instruction.immediate;
      continue;
    }
    if (instruction.op == Op::Return) {
      const Registers& returned = routine_->calls[instruction.a].inputs;
      instruction.immediate = to_word(returned.empty() ? outputs_.data() : returned.data());
    }
    code_.push_back(instruction);
  }
  for (Instruction& instruction : code_) {
    if (is_jump(instruction.op)) instruction.d = places[instruction.d];
  }
}

}  // namespace lqc::local
