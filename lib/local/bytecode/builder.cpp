#include "local/bytecode/builder.hpp"

#include <algorithm>
#include <utility>

#include "local/bytecode/moves/move_elements.hpp"
#include "local/bytecode/state.hpp"
#include "local/bytecode/verify.hpp"

namespace lqc::local {
namespace {

/// A call of a long routine is likely to skip much of it.
constexpr std::int64_t kMaxWeight = 200;
constexpr std::int64_t kCallWeight = 8;

/// Shares the instructions among the loops that hold them, and gives the weight of the rest.
std::int64_t weigh_loops(std::vector<Instruction>& code) {
  std::vector<std::size_t> last_jump_to(code.size());
  for (std::size_t at = 0; at < code.size(); ++at) {
    if (is_jump(code[at].op)) last_jump_to[code[at].d] = at;
  }
  std::int64_t outside = 0;
  std::vector<std::size_t> open;
  for (std::size_t at = 0; at < code.size(); ++at) {
    if (code[at].op == Op::Loop) open.push_back(at);
    const std::int64_t weight = code[at].op == Op::Call ? kCallWeight : 1;
    if (open.empty()) {
      outside += weight;
    } else {
      code[open.back()].b = std::min(code[open.back()].b + weight, kMaxWeight);
    }
    while (!open.empty() && last_jump_to[open.back()] <= at) open.pop_back();
  }
  return std::min(outside, kMaxWeight);
}

}  // namespace

Register Builder::fresh(WordKind kind) {
  kinds.push_back(kind);
  facts.emplace_back();
  return static_cast<Register>(kinds.size() - 1);
}

Registers Builder::fresh(const std::vector<WordKind>& wanted) {
  Registers registers;
  registers.reserve(wanted.size());
  for (const WordKind kind : wanted) registers.push_back(fresh(kind));
  return registers;
}

Register Builder::derived(WordKind kind, Register source) {
  const Register result = fresh(kind);
  const bool is_lasting = facts[source].ownership == Ownership::Lasting;
  facts[result] = {is_lasting ? Ownership::Lasting : Ownership::Undecided, source};
  return result;
}

Register Builder::constant(WordKind kind, Word word) {
  const Register result = fresh(kind);
  facts[result] = {.ownership = Ownership::Lasting, .constant = word};
  emit({.op = Op::Constant, .kind = kind, .a = result, .immediate = word});
  return result;
}

void Builder::emit(Instruction instruction) {
  if (span) {
    if (sites.back() != span) sites.push_back(span);
    instruction.site = static_cast<std::uint32_t>(sites.size() - 1);
  }
  code.push_back(instruction);
}

Register Builder::compute(Op op, WordKind result, Register b, std::uint32_t c, std::uint32_t d) {
  const Register a = fresh(result);
  emit({op, kinds[b], a, b, c, d});
  return a;
}

void Builder::emit_call(Op op, Call call) {
  emit({.op = op, .a = static_cast<std::uint32_t>(calls.size())});
  calls.push_back(std::move(call));
}

Register Builder::length(Register array, const Shape* element) {
  const Register result = fresh(WordKind::Integer);
  emit({.op = Op::Length, .a = result, .b = array, .immediate = to_word(element)});
  return result;
}

void Builder::move(const Registers& to, Registers from) {
  for (std::size_t i = 0; i < from.size(); ++i) {
    const auto written = to.begin() + static_cast<std::ptrdiff_t>(i);
    if (facts[from[i]].is_variable && std::find(to.begin(), written, from[i]) != written) {
      from[i] = stable(from[i]);
    }
  }
  for (std::size_t i = 0; i < from.size(); ++i) {
    if (to[i] != from[i]) emit({Op::Move, kinds[to[i]], to[i], from[i]});
  }
}

Register Builder::stable(Register value) {
  if (!facts[value].is_variable) return value;
  const Register copy = derived(kinds[value], value);
  emit({Op::Move, kinds[value], copy, value});
  return copy;
}

Registers Builder::stable(Registers value) {
  for (Register& word : value) word = stable(word);
  return value;
}

void Builder::remove_unreachable_code() {
  // Code is structured, so the first jump to a place that is not fallen into comes before it.
  std::vector<bool> is_target(label_count);
  bool is_reachable = true;
  std::vector<Instruction> kept;
  for (const Instruction& instruction : code) {
    if (instruction.op == Op::Label && is_target[instruction.a]) is_reachable = true;
    if (!is_reachable) continue;
    kept.push_back(instruction);
    if (is_jump(instruction.op)) is_target[instruction.d] = true;
    is_reachable = falls_through(instruction.op);
  }
  code = std::move(kept);
}

void Builder::finish(Routine& routine, Code::State& state) && {
  const Inspection& inspection = state.options.inspection;
  const auto end_pass = [&](std::string_view pass) {
    if (inspection.verifies || inspection.show) inspect(routine, inspection, pass);
  };
  remove_unreachable_code();
  unshare_early(*this);
  end_pass("lower");
  move_elements(*this, state);
  end_pass("move-elements");
  count_references(*this, routine.input_words);
  end_pass("count-references");
  drop_unshares(*this);
  end_pass(Inspection::kBytecodePasses.back());
  assemble(routine);
}

void Builder::inspect(Routine draft, const Inspection& inspection, std::string_view pass) const {
  Builder(*this).assemble(draft);
  if (inspection.wants(Inspection::Form::Bytecode, pass)) inspection.show(pass, to_string(draft));
  if (!inspection.verifies) return;
  verify_operands(draft);
  if (pass == "lower" || pass == "move-elements") return verify_definitions(draft);
  verify_references(draft, facts);
}

void Builder::assemble(Routine& routine) {
  std::vector<std::uint32_t> places(label_count);
  std::vector<Instruction> finished;
  for (const Instruction& instruction : code) {
    const auto here = static_cast<std::uint32_t>(finished.size());
    if (instruction.op == Op::Loop) loops[instruction.a].start = here;
    if (instruction.op == Op::Label) {
      places[instruction.a] = here;
    } else {
      finished.push_back(instruction);
    }
  }
  for (Instruction& instruction : finished) {
    if (is_jump(instruction.op)) instruction.d = places[instruction.d];
  }
  for (const Call& call : calls) {
    const auto words = static_cast<std::uint32_t>(call.inputs.size() + call.outputs.size());
    routine.call_words = std::max(routine.call_words, words);
  }
  routine.weight = weigh_loops(finished);
  routine.code = std::move(finished);
  routine.registers = std::move(kinds);
  routine.calls = std::move(calls);
  routine.loops = std::move(loops);
  routine.sites = std::move(sites);
}

}  // namespace lqc::local
