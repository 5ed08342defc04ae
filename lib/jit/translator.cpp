#include "jit/translator.hpp"

#include <llvm/IR/MDBuilder.h>

#include <algorithm>
#include <utility>

#include "jit/derivations.hpp"
#include "jit/passes/usual_counts.hpp"
#include "jit/passes/versioning.hpp"

namespace lqc::jit {

using local::Op;
using local::Routine;
using local::Status;
using local::WordKind;

namespace {

llvm::Function* declare_routine(llvm::Module& module, const Routine& routine,
                                const RoutinePlan& plan, const std::string& name) {
  llvm::LLVMContext& context = module.getContext();
  std::vector<llvm::Type*> parameters{type_of(context, WordKind::Object)};
  std::vector<llvm::Type*> results;
  if (Unit::returns_in_memory(routine)) {
    parameters.push_back(parameters.front());
  } else {
    for (const WordKind kind : routine.outputs) results.push_back(type_of(context, kind));
  }
  results.push_back(llvm::Type::getInt8Ty(context));
  for (std::size_t i = 0; i < routine.input_words; ++i) {
    parameters.push_back(type_of(context, routine.registers[i]));
  }
  auto* type = llvm::FunctionType::get(llvm::StructType::get(context, results), parameters, false);
  auto* function =
      llvm::Function::Create(type, llvm::Function::InternalLinkage, kRoutinePrefix + name, module);
  function->setCallingConv(plan.has_tail_calls ? llvm::CallingConv::Tail : llvm::CallingConv::Fast);
  function->setDoesNotThrow();
  if (plan.is_inlined) function->addFnAttr(llvm::Attribute::AlwaysInline);
  return function;
}

llvm::Function* declare_entry(llvm::Module& module, const std::string& name) {
  llvm::Type* pointer = type_of(module.getContext(), WordKind::Object);
  llvm::Type* byte = llvm::Type::getInt8Ty(module.getContext());
  auto* type = llvm::FunctionType::get(byte, {pointer, pointer, pointer, byte}, false);
  auto* function = llvm::Function::Create(type, llvm::Function::ExternalLinkage, name, module);
  function->addRetAttr(llvm::Attribute::ZExt);
  function->setDoesNotThrow();
  return function;
}

/// Whether `outer` can go round again once `inner` has been reached. If not, as when `inner` is
/// followed by a `break`, then `inner` runs after the release of what only `outer` needs. To pass
/// through the start of `outer` would be to run the loads that were hoisted there.
bool leads_to_next_round(const Routine& routine, std::uint32_t inner, std::uint32_t outer) {
  const std::uint32_t goal = routine.loops[outer].start;
  std::vector<bool> is_seen(routine.code.size());
  for (std::vector pending{routine.loops[inner].start}; !pending.empty();) {
    const std::uint32_t at = pending.back();
    pending.pop_back();
    if (at == goal) return true;
    if (at < goal || is_seen[at]) continue;
    is_seen[at] = true;
    if (is_jump(routine.code[at].op)) pending.push_back(routine.code[at].d);
    if (falls_through(routine.code[at].op)) pending.push_back(at + 1);
  }
  return false;
}

}  // namespace

llvm::Type* type_of(llvm::LLVMContext& context, WordKind kind) {
  if (kind == WordKind::Integer) return llvm::Type::getInt64Ty(context);
  if (kind == WordKind::Object) return llvm::PointerType::getUnqual(context);
  return kind == WordKind::F32 ? llvm::Type::getFloatTy(context) : llvm::Type::getDoubleTy(context);
}

void translate_unit(const local::CompileUnit& source, llvm::Module& module,
                    const std::string& entry_name, PlaceNumbers& places) {
  Unit unit{*source.support, places, plan_unit(source)};
  auto name = source.names.begin();
  for (const Routine* routine : source.routines) {
    RoutinePlan plan = unit.plan[routine];
    for (std::size_t level = 0; level <= plan.inlined_levels; ++level, plan.is_inlined = true) {
      unit.functions[routine].push_back(declare_routine(module, *routine, plan, *name));
    }
    ++name;
  }
  for (const Routine* routine : source.routines) {
    for (std::size_t level = 0; level < unit.functions[routine].size(); ++level) {
      Translator(unit, *routine, *unit.functions[routine][level]).translate_routine(level);
    }
  }
  Translator(unit, *source.routines.front(), *declare_entry(module, entry_name))
      .translate_entry(source.resume_loop);
}

Translator::Translator(Unit& unit, const Routine& routine, llvm::Function& function)
    : unit_(unit),
      routine_(routine),
      function_(function),
      ir_(Block::Create(function.getContext(), "", &function)),
      context_(function.getArg(0)),
      exit_(new_block()) {
  ir_.SetCurrentDebugLocation(unit.places.start(function, routine));
  llvm::IRBuilder<> at_exit(exit_);
  for (const WordKind kind : routine.outputs) {
    results_.push_back(at_exit.CreatePHI(jit::type_of(ir_.getContext(), kind), 0));
  }
  results_.push_back(at_exit.CreatePHI(ir_.getInt8Ty(), 0));
}

void Translator::translate_routine(std::size_t level) {
  level_ = level;
  prepare_registers();
  auto* argument = function_.arg_begin() + 1;
  if (Unit::returns_in_memory(routine_)) out_ = argument++;
  for (Register input = 0; input < routine_.input_words; ++input) set(input, argument++);
  translate_body();
  emit_exit();
}

void Translator::translate_entry(std::optional<std::uint32_t> resume_loop) {
  is_entry_ = true;
  out_ = function_.getArg(2);
  prepare_registers();
  if (resume_loop) prepare_resume(*resume_loop);
  Values inputs;
  for (Register input = 0; input < routine_.input_words; ++input) {
    inputs.push_back(load_word(function_.getArg(1), input, type_of(input)));
    set(input, inputs.back());
  }
  if (resume_loop) {
    translate_body();
  } else {
    const auto [result, outputs] = call_in_unit(routine_, inputs);
    leave(result, outputs);
  }
  emit_exit();
}

void Translator::prepare_registers() {
  registers_.resize(routine_.registers.size());
  for (const Instruction& instruction : routine_.code) {
    if (instruction.op == Op::Constant) {
      registers_[instruction.a] = constant(instruction.kind, instruction.immediate);
    } else if (instruction.op == Op::Global) {
      const local::Value& value = instruction.pointer<local::GlobalSlot>()->value;
      if (value.empty()) continue;
      registers_[instruction.a] =
          constant(routine_.registers[instruction.a], value.words()[instruction.b]);
    }
  }
  for (Register value = 0; value < registers_.size(); ++value) {
    if (registers_[value] == nullptr) registers_[value] = new_slot(type_of(value));
  }
  operands_ = new_slot(ir_.getInt64Ty(), routine_.call_words + routine_.outputs.size());
}

/// A jump into the middle of a nest of loops would leave LLVM unable to see them as loops. So
/// resuming enters the outermost at its start, and each hands on to the next.
void Translator::prepare_resume(std::uint32_t loop) {
  resume_loop_ = loop;
  is_resuming_ = new_slot(ir_.getInt1Ty());
  ir_.CreateStore(ir_.getFalse(), is_resuming_);
  Block* resume = new_block();
  Block* start = new_block();
  ir_.CreateCondBr(ir_.CreateIsNotNull(function_.getArg(3)), resume, start);

  ir_.SetInsertPoint(resume);
  for (Register value = 0; value < registers_.size(); ++value) {
    if (llvm::isa<llvm::Constant>(registers_[value])) continue;
    set(value, load_word(function_.getArg(1), value, type_of(value)));
  }
  ir_.CreateStore(ir_.getTrue(), is_resuming_);
  for (auto outer = routine_.loops[loop].parent; outer; outer = routine_.loops[*outer].parent) {
    if (!leads_to_next_round(routine_, loop, *outer)) continue;
    resume_path_[*outer] = loop;
    loop = *outer;
  }
  ir_.CreateBr(block_at(routine_.loops[loop].start));
  ir_.SetInsertPoint(start);
}

void Translator::start_round(std::uint32_t loop) {
  sweep_accesses_ =
      routine_.loops[loop].is_sweep ? llvm::MDNode::getDistinct(ir_.getContext(), {}) : nullptr;
  const auto inner = resume_path_.find(loop);
  if (loop == resume_loop_ || inner != resume_path_.end()) {
    for (const Instruction* again : derivations_before(routine_, routine_.loops[loop].start)) {
      set(again->a, again->op == Op::Move ? get(again->b) : arithmetic(*again));
    }
  }
  if (inner == resume_path_.end()) return;
  Block* resume = branch_off(ir_.CreateNot(ir_.CreateLoad(ir_.getInt1Ty(), is_resuming_)));
  const llvm::IRBuilderBase::InsertPointGuard usual(ir_);
  ir_.SetInsertPoint(resume);
  ir_.CreateStore(ir_.getInt1(resume_path_.contains(inner->second)), is_resuming_);
  ir_.CreateBr(block_at(routine_.loops[inner->second].start));
}

void Translator::end_round(const Instruction& next, llvm::BranchInst& back) {
  constexpr std::uint32_t kStridedUnrolling = 4;
  if (sweep_accesses_ == nullptr) return;
  llvm::LLVMContext& context = ir_.getContext();
  const auto hint = [&](const char* name, llvm::Metadata* value) {
    return llvm::MDNode::get(context, {llvm::MDString::get(context, name), value});
  };
  std::vector<llvm::Metadata*> hints{nullptr, hint("llvm.loop.parallel_accesses", sweep_accesses_)};
  // A sweep with strides seldom becomes vectors, and one element a round is less than a core can
  // do.
  const bool has_strides = std::any_of(&routine_.code[next.d], &next, [&](const Instruction& i) {
    return i.op == Op::Multiply && i.b == next.a;
  });
  if (has_strides) {
    hints.push_back(hint("llvm.loop.unroll.count",
                         llvm::ConstantAsMetadata::get(ir_.getInt32(kStridedUnrolling))));
  }
  llvm::MDNode* loop = llvm::MDNode::getDistinct(context, hints);
  loop->replaceOperandWith(0, loop);
  back.setMetadata(llvm::LLVMContext::MD_loop, loop);
  sweep_accesses_ = nullptr;
}

llvm::Value* Translator::loop_end(const Instruction& instruction) {
  constexpr std::uint64_t kLeastEvidence = 16;
  const Routine::Loop& loop = routine_.loops[instruction.d];
  const bool is_steady = loop.repeats >= std::max(kLeastEvidence, loop.entries / 2);
  // A loop that is resumed starts from any count.
  const bool is_resumed = resume_loop_ == instruction.d || resume_path_.contains(instruction.d);
  if (!is_steady || is_resumed || loop.rounds > kMaxShortCount) return get(instruction.c);
  return mark_usual_count(ir_, get(instruction.b), get(instruction.c),
                          static_cast<std::int64_t>(loop.rounds));
}

void Translator::translate_body() {
  // A tail call of the routine itself comes here, and not to a loop that happens to be first.
  start_ = new_block();
  ir_.CreateBr(start_);
  ir_.SetInsertPoint(start_);
  for (const Instruction& instruction : routine_.code) {
    if (is_jump(instruction.op)) block_at(instruction.d);
  }
  for (std::uint32_t position = 0; position < routine_.code.size(); ++position) {
    const bool is_open = ir_.GetInsertBlock()->getTerminator() == nullptr;
    if (blocks_.contains(position) || !is_open) {
      if (is_open) ir_.CreateBr(block_at(position));
      ir_.SetInsertPoint(block_at(position));
    }
    translate(routine_.code[position]);
  }
}

void Translator::translate(const Instruction& instruction) {
  if (const std::optional<Span>& site = routine_.sites[instruction.site]) {
    ir_.SetCurrentDebugLocation(unit_.places.at(function_, *site));
  }
  const auto branch = [&](Value* is_taken) {
    Block* next = new_block();
    llvm::BranchInst* jump = ir_.CreateCondBr(is_taken, block_at(instruction.d), next);
    if (instruction.op == Op::Next) end_round(instruction, *jump);
    ir_.SetInsertPoint(next);
  };
  switch (instruction.op) {
    case Op::Constant:
    case Op::Label:
      return;
    case Op::Global:
      return load_global(instruction);
    case Op::Move:
      return set(instruction.a, get(instruction.b));
    case Op::Jump:
      ir_.CreateBr(block_at(instruction.d));
      return;
    case Op::JumpIf:
      return branch(ir_.CreateIsNotNull(get(instruction.a)));
    case Op::JumpUnless:
      return branch(ir_.CreateIsNull(get(instruction.a)));
    case Op::Next:
      set(instruction.a, ir_.CreateNSWAdd(get(instruction.a), ir_.getInt64(1)));
      return branch(ir_.CreateICmpSLT(get(instruction.a), get(instruction.b)));
    case Op::LoopEnd:
      return set(instruction.a, loop_end(instruction));
    case Op::Loop:
      return start_round(instruction.a);
    case Op::Call:
      return call(instruction);
    case Op::TailCall:
      return tail_call(instruction);
    case Op::Service:
      return service(instruction);
    case Op::Require:
      return require_or_fail(instruction);
    case Op::Return:
      return leave(status(Status::Done), get_all(routine_.calls[instruction.a].inputs));
    case Op::Unreachable:
      ir_.CreateUnreachable();
      return;
    default:
      if (instruction.op <= Op::FromReal) return set(instruction.a, arithmetic(instruction));
      return access_memory(instruction);
  }
}

void Translator::emit_exit() {
  if (llvm::pred_empty(exit_)) {
    exit_->eraseFromParent();
    return;
  }
  ir_.SetInsertPoint(exit_);
  const Values values(results_.begin(), results_.end());
  if (out_ == nullptr) {
    ir_.CreateAggregateRet(values.data(), values.size());
    return;
  }
  for (std::size_t i = 0; i + 1 < values.size(); ++i) store_word(out_, i, values[i]);
  if (is_entry_) {
    ir_.CreateRet(values.back());
  } else {
    ir_.CreateAggregateRet(&values.back(), 1);
  }
}

llvm::Value* Translator::get(Register source) {
  if (llvm::isa<llvm::Constant>(registers_[source])) return registers_[source];
  return ir_.CreateLoad(type_of(source), registers_[source]);
}

void Translator::set(Register target, Value* value) {
  ir_.CreateStore(value, registers_[target]);
}

Translator::Values Translator::get_all(const local::Registers& sources) {
  Values values;
  for (const Register source : sources) values.push_back(get(source));
  return values;
}

llvm::Type* Translator::type_of(Register value) const {
  return jit::type_of(function_.getContext(), routine_.registers[value]);
}

llvm::Value* Translator::word_address(Value* words, std::size_t index) {
  return ir_.CreateConstInBoundsGEP1_64(ir_.getInt64Ty(), words, index);
}

llvm::Value* Translator::load_word(Value* words, std::size_t index, llvm::Type* type) {
  if (!type->isFloatTy()) return ir_.CreateLoad(type, word_address(words, index));
  return from_word(load_word(words, index, ir_.getInt64Ty()), type);
}

void Translator::store_word(Value* words, std::size_t index, Value* value) {
  ir_.CreateStore(as_word(value), word_address(words, index));
}

llvm::Value* Translator::as_word(Value* value) {
  if (!value->getType()->isFloatTy()) return value;
  return ir_.CreateZExt(ir_.CreateBitCast(value, ir_.getInt32Ty()), ir_.getInt64Ty());
}

llvm::Value* Translator::from_word(Value* word, llvm::Type* type) {
  if (!type->isFloatTy()) return word;
  return ir_.CreateBitCast(ir_.CreateTrunc(word, ir_.getInt32Ty()), type);
}

llvm::Constant* Translator::constant(WordKind kind, local::Word word) {
  llvm::Type* type = jit::type_of(ir_.getContext(), kind);
  if (kind == WordKind::Object) return llvm::ConstantExpr::getIntToPtr(ir_.getInt64(word), type);
  return llvm::ConstantExpr::getBitCast(
      kind == WordKind::F32 ? ir_.getInt32(static_cast<std::uint32_t>(word)) : ir_.getInt64(word),
      type);
}

llvm::Constant* Translator::address(const void* pointer) {
  return constant(WordKind::Object, local::to_word(pointer));
}

llvm::AllocaInst* Translator::new_slot(llvm::Type* type, std::size_t count) {
  Block& entry = function_.getEntryBlock();
  return llvm::IRBuilder<>(&entry, entry.begin())
      .CreateAlloca(count == 1 ? type : llvm::ArrayType::get(type, count));
}

llvm::BasicBlock* Translator::new_block() {
  return Block::Create(function_.getContext(), "", &function_);
}

llvm::BasicBlock* Translator::block_at(std::uint32_t position) {
  Block*& block = blocks_[position];
  if (block == nullptr) block = new_block();
  return block;
}

llvm::BasicBlock* Translator::branch_off(Value* usual) {
  constexpr std::uint32_t kOdds = 1U << 20U;
  Block* next = new_block();
  Block* rare = new_block();
  ir_.CreateCondBr(usual, next, rare,
                   llvm::MDBuilder(ir_.getContext()).createBranchWeights(kOdds, 1));
  ir_.SetInsertPoint(next);
  return rare;
}

}  // namespace lqc::jit
