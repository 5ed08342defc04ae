#include "local/machine/batch.hpp"

#include <algorithm>
#include <array>

#include "local/machine/simple_ops.hpp"

namespace lqc::local {

const Instruction* run_in_batches(Context& context, Routine& routine, const Instruction& loop_end,
                                  Word* registers) {
  constexpr std::int64_t kFewestRounds = 8;
  // Native code gains only a small factor on a batch, so it takes many to repay the compiler.
  constexpr std::int64_t kRoundsForOneInstruction = 32;
  Word& counter = registers[loop_end.b];
  const std::int64_t begin = int_of(counter);
  const std::int64_t end = int_of(registers[loop_end.c]);
  Routine::Loop& loop = routine.loops[loop_end.d];
  if (end - begin < kFewestRounds) return &loop_end + 1;
  if (!loop.batch) loop.batch = Batch::plan(context.code->state(), routine, loop);
  Batch* batch = loop.batch->get();
  if (batch == nullptr) return &loop_end + 1;

  if (loop_end.site != 0) context.place = &*routine.sites[loop_end.site];
  counter = word_of(batch->run(context, registers, begin, end));
  routine.heat +=
      static_cast<std::int64_t>(batch->size()) * (4 + (end - begin) / kRoundsForOneInstruction);
  return int_of(counter) == end ? &routine.code[batch->exit()] : &loop_end + 1;
}

std::int64_t Batch::run(Context& context, Word* registers, std::int64_t begin, std::int64_t end) {
  for (const auto& [from, to] : inputs_) uniforms_[to] = registers[from];
  for (const Instruction& instruction : prologue_) {
    if (!compute_simply(instruction, uniforms_.data()) &&
        !compute_slowly(instruction, uniforms_.data())) {
      return begin;
    }
  }
  const auto count_from = [&](std::int64_t round) {
    return std::min(static_cast<std::size_t>(end - round), kRounds);
  };
  for (const auto& [uniform, column] : broadcasts_) {
    std::fill_n(room_of(column), count_from(begin), uniforms_[uniform]);
    columns_[column] = room_of(column);
  }
  for (std::int64_t round = begin; round < end; round += kRounds) {
    for (const Action& action : actions_) {
      if (!perform(context, action, registers, round, count_from(round))) return round;
    }
  }
  return end;
}

std::byte* Batch::element_at(const Action& action, std::int64_t round) const {
  const Word index = uniforms_[action.first] + word_of(round) * uniforms_[action.stride];
  return as_object<Buffer>(uniforms_[action.array])->data +
         index * action.instruction.pointer<const Shape>()->stride;
}

bool Batch::perform(Context& context, const Action& action, Word* registers, std::int64_t round,
                    std::size_t count) {
  const Instruction& instruction = action.instruction;
  const std::int64_t stride = int_of(uniforms_[action.stride]);
  switch (action.kind) {
    case Action::Kind::Compute: {
      std::array<const Word*, 3> operands{};
      for (std::size_t i = 0; i < action.inputs.size(); ++i)
        operands[i] = columns_[action.inputs[i]];
      columns_[action.output] = room_of(action.output);
      return action.kernel(instruction, room_of(action.output), operands.data(), count);
    }
    case Action::Kind::Load:
      if (stride == 1 && instruction.pointer<const Shape>()->stride == sizeof(Word)) {
        columns_[action.output] = reinterpret_cast<const Word*>(element_at(action, round));
        return true;
      }
      columns_[action.output] = room_of(action.output);
      gather_elements(instruction, element_at(action, round), stride, room_of(action.output),
                      count);
      return true;
    case Action::Kind::Store:
      scatter_elements(instruction, columns_[action.inputs[0]], element_at(action, round), stride,
                       count);
      return true;
    case Action::Kind::Service:
      call_each(context, action, count);
      return true;
    case Action::Kind::Accumulate:
      break;
  }
  Word& total = registers[instruction.a];
  total = accumulate(instruction, total, columns_[action.inputs[0]], count);
  return true;
}

void Batch::call_each(Context& context, const Action& action, std::size_t count) {
  Word* const results = room_of(action.output);
  std::vector<Word> arguments(action.inputs.size());
  for (std::size_t round = 0; round < count; ++round) {
    for (std::size_t i = 0; i < arguments.size(); ++i)
      arguments[i] = columns_[action.inputs[i]][round];
    action.service->run(context, arguments.data(), results + round);
  }
  columns_[action.output] = results;
}

}  // namespace lqc::local
