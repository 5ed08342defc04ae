#include <array>
#include <bit>
#include <cstddef>
#include <utility>

#include "jit/translator.hpp"

namespace lqc::jit {

using local::Fault;
using local::Routine;
using local::Status;

/// LLVM does not learn the function's name, so it cannot fold or rewrite a call of the math
/// library. A symbol is better than a constant address, which LLVM would keep in a register.
llvm::CallInst* Translator::call_address(const void* function, llvm::Type* result,
                                         const Values& arguments) {
  std::vector<llvm::Type*> types;
  for (const Value* argument : arguments) types.push_back(argument->getType());
  llvm::FunctionCallee callee = function_.getParent()->getOrInsertFunction(
      kAddressPrefix.str() + std::to_string(local::to_word(function)),
      llvm::FunctionType::get(result, types, false));
  llvm::cast<llvm::Function>(callee.getCallee())->addFnAttr(llvm::Attribute::NonLazyBind);
  llvm::CallInst* call = ir_.CreateCall(callee, arguments);
  call->setDoesNotThrow();
  return call;
}

llvm::Value* Translator::site_of(const Instruction& instruction) {
  const std::optional<Span>& site = routine_.sites[instruction.site];
  if (!site) return address(nullptr);
  const auto numbers = std::bit_cast<std::array<std::uint32_t, 3>>(*site);
  llvm::Constant* span = llvm::ConstantDataArray::get(ir_.getContext(), numbers);
  return new llvm::GlobalVariable(*function_.getParent(), span->getType(), true,
                                  llvm::GlobalValue::PrivateLinkage, span);
}

void Translator::require(Value* condition, const Instruction& at, Fault fault, Value* index,
                         Value* length) {
  Block* failed = branch_off(condition);
  const llvm::IRBuilderBase::InsertPointGuard usual(ir_);
  ir_.SetInsertPoint(failed);
  llvm::CallInst* report = call_c(
      unit_.support.fail, ir_.getVoidTy(),
      {context_, site_of(at), ir_.getInt64(static_cast<std::uint64_t>(fault)),
       index != nullptr ? index : ir_.getInt64(0), length != nullptr ? length : ir_.getInt64(0)});
  report->setOnlyAccessesInaccessibleMemory();
  report->addFnAttr(llvm::Attribute::Cold);
  mark(*report, ColdCall::Fault);
  leave(status(Status::Failed));
}

void Translator::leave_unless(Value* succeeded) {
  Block* failed = branch_off(succeeded);
  const llvm::IRBuilderBase::InsertPointGuard usual(ir_);
  ir_.SetInsertPoint(failed);
  leave(status(Status::Failed));
}

void Translator::pass_on_failure(Value* succeeded, const Instruction& at) {
  Block* failed = branch_off(succeeded);
  const llvm::IRBuilderBase::InsertPointGuard usual(ir_);
  ir_.SetInsertPoint(failed);
  if (routine_.sites[at.site]) {
    llvm::CallInst* note = call_c(unit_.support.trace, ir_.getVoidTy(), {context_, site_of(at)});
    note->setOnlyAccessesInaccessibleMemory();
    note->addFnAttr(llvm::Attribute::Cold);
  }
  leave(status(Status::Failed));
}

void Translator::leave(Value* result, const Values& outputs) {
  for (std::size_t i = 0; i + 1 < results_.size(); ++i) {
    Value* none = llvm::UndefValue::get(results_[i]->getType());
    results_[i]->addIncoming(outputs.empty() ? none : outputs[i], ir_.GetInsertBlock());
  }
  results_.back()->addIncoming(result, ir_.GetInsertBlock());
  ir_.CreateBr(exit_);
}

llvm::ConstantInt* Translator::status(Status value) {
  return ir_.getInt8(static_cast<std::uint8_t>(value));
}

/// Puts the inputs in memory, and gives the room that follows them.
llvm::Value* Translator::spill(const Values& inputs) {
  for (std::size_t i = 0; i < inputs.size(); ++i) store_word(operands_, i, inputs[i]);
  return word_address(operands_, inputs.size());
}

Translator::Values Translator::load_outputs(Value* words,
                                            const std::vector<local::WordKind>& kinds) {
  Values outputs;
  for (const local::WordKind kind : kinds) {
    outputs.push_back(load_word(words, outputs.size(), jit::type_of(ir_.getContext(), kind)));
  }
  return outputs;
}

std::size_t Translator::level_of(const Routine& callee) const {
  const bool goes_deeper = &callee == &routine_ && !is_entry_;
  return goes_deeper ? (level_ + 1) % unit_.functions.at(&callee).size() : 0;
}

llvm::CallInst* Translator::call_routine(const Routine& callee, Value* out, Values inputs) {
  if (out != nullptr) inputs.insert(inputs.begin(), out);
  inputs.insert(inputs.begin(), context_);
  llvm::Function* function = unit_.functions.at(&callee)[level_of(callee)];
  llvm::CallInst* call = ir_.CreateCall(function, inputs);
  call->setCallingConv(function->getCallingConv());
  return call;
}

/// Gives the status and the outputs.
std::pair<llvm::Value*, Translator::Values> Translator::call_in_unit(const Routine& callee,
                                                                     const Values& inputs) {
  if (Unit::returns_in_memory(callee)) {
    Value* out = new_slot(ir_.getInt64Ty(), callee.outputs.size());
    Value* result = ir_.CreateExtractValue(call_routine(callee, out, inputs), 0);
    return {result, load_outputs(out, callee.outputs)};
  }
  Value* all = call_routine(callee, nullptr, inputs);
  Values outputs;
  for (unsigned i = 0; i < callee.outputs.size(); ++i) {
    outputs.push_back(ir_.CreateExtractValue(all, i));
  }
  return {ir_.CreateExtractValue(all, outputs.size()), outputs};
}

void Translator::finish_bounce(const Routine& callee, Value*& result, Values& outputs) {
  Block* direct = ir_.GetInsertBlock();
  Block* bounced = new_block();
  Block* done = new_block();
  ir_.CreateCondBr(ir_.CreateICmpEQ(result, status(Status::TailCall)), bounced, done);
  ir_.SetInsertPoint(bounced);
  Value* late_result =
      call_c(unit_.support.finish_tail_call, ir_.getInt8Ty(), {context_, operands_});
  const Values late_outputs = load_outputs(operands_, callee.outputs);
  ir_.CreateBr(done);

  ir_.SetInsertPoint(done);
  const auto join = [&](Value*& early, Value* late) {
    llvm::PHINode* either = ir_.CreatePHI(early->getType(), 2);
    either->addIncoming(early, direct);
    either->addIncoming(late, bounced);
    early = either;
  };
  join(result, late_result);
  for (std::size_t i = 0; i < outputs.size(); ++i) join(outputs[i], late_outputs[i]);
}

void Translator::call(const Instruction& instruction) {
  const local::Call& operands = routine_.calls[instruction.a];
  const auto plan = unit_.plan.find(operands.callee);
  if (plan == unit_.plan.end())
    return call_out(instruction, reinterpret_cast<const void*>(unit_.support.call),
                    operands.callee);

  if (plan->second.is_recursive && plan->second.cycle == unit_.plan[&routine_].cycle &&
      level_of(*operands.callee) == 0) {
    // A slot's address stands for the stack pointer.
    if (stack_mark_ == nullptr) stack_mark_ = new_slot(ir_.getInt8Ty());
    static_assert(offsetof(local::Context, stack_limit) == 0);
    llvm::LoadInst* limit = ir_.CreateLoad(ir_.getPtrTy(), context_);
    require(ir_.CreateICmpUGE(stack_mark_, limit), instruction, Fault::StackOverflow);
  }
  auto [result, outputs] = call_in_unit(*operands.callee, get_all(operands.inputs));
  if (plan->second.may_bounce) finish_bounce(*operands.callee, result, outputs);
  pass_on_failure(ir_.CreateICmpEQ(result, status(Status::Done)), instruction);
  for (std::size_t i = 0; i < outputs.size(); ++i) set(operands.outputs[i], outputs[i]);
}

void Translator::call_out(const Instruction& instruction, const void* helper, const void* callee) {
  const local::Call& operands = routine_.calls[instruction.a];
  Value* out = spill(get_all(operands.inputs));
  Value* result = call_address(helper, ir_.getInt8Ty(),
                               {context_, address(callee), operands_, out, site_of(instruction)});
  leave_unless(ir_.CreateICmpEQ(result, status(Status::Done)));
  for (std::size_t i = 0; i < operands.outputs.size(); ++i) {
    set(operands.outputs[i], load_word(out, i, type_of(operands.outputs[i])));
  }
}

void Translator::tail_call(const Instruction& instruction) {
  const local::Call& operands = routine_.calls[instruction.a];
  const Values inputs = get_all(operands.inputs);
  if (operands.callee == &routine_) {
    for (Register input = 0; input < inputs.size(); ++input) set(input, inputs[input]);
    if (is_resuming_ != nullptr) ir_.CreateStore(ir_.getFalse(), is_resuming_);
    ir_.CreateBr(start_);
  } else if (!unit_.plan.contains(operands.callee)) {
    spill(inputs);
    leave(call_c(unit_.support.tail_call, ir_.getInt8Ty(),
                 {context_, address(operands.callee), operands_}));
  } else if (is_entry_) {
    // The entry is left only once, so its frame need not be reused.
    const auto [result, outputs] = call_in_unit(*operands.callee, inputs);
    leave(result, outputs);
  } else {
    llvm::CallInst* call = call_routine(*operands.callee, out_, inputs);
    call->setTailCallKind(llvm::CallInst::TCK_MustTail);
    ir_.CreateRet(call);
  }
}

void Translator::service(const Instruction& instruction) {
  const local::Call& operands = routine_.calls[instruction.a];
  if (operands.service->maker) return make_array(instruction);
  if (const auto& direct = operands.service->direct) {
    return direct->guard.run ? call_guarded(instruction) : call_directly(*direct, operands);
  }
  call_out(instruction, reinterpret_cast<const void*>(unit_.support.service), operands.service);
}

void Translator::require_or_fail(const Instruction& instruction) {
  const local::Call& operands = routine_.calls[instruction.a];
  Block* failed = branch_off(ir_.CreateIsNotNull(get(instruction.b)));
  const llvm::IRBuilderBase::InsertPointGuard usual(ir_);
  ir_.SetInsertPoint(failed);
  Value* out = spill(get_all(operands.inputs));
  llvm::CallInst* report =
      call_c(unit_.support.service, ir_.getInt8Ty(),
             {context_, address(operands.service), operands_, out, site_of(instruction)});
  report->addFnAttr(llvm::Attribute::Cold);
  mark(*report, ColdCall::Fault);
  leave(status(Status::Failed));
}

llvm::CallInst* Translator::call_with_c_types(const local::Service::Direct& direct,
                                              const Values& arguments) {
  llvm::CallInst* call =
      call_c(direct.address, direct.result ? c_type(*direct.result) : ir_.getVoidTy(), arguments);
  for (unsigned i = 0; i < arguments.size(); ++i) {
    const llvm::Type& type = *arguments[i]->getType();
    if (!type.isIntegerTy() || type.isIntegerTy(64)) continue;
    const bool is_signed = storage_of(direct.parameters[i]).is_signed;
    call->addParamAttr(i, is_signed ? llvm::Attribute::SExt : llvm::Attribute::ZExt);
  }
  return call;
}

void Translator::call_directly(const local::Service::Direct& direct, const local::Call& operands) {
  using Effect = local::Service::Direct::Effect;
  Values arguments = get_all(operands.inputs);
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    arguments[i] = narrow(arguments[i], direct.parameters[i]);
  }
  llvm::CallInst* call = call_with_c_types(direct, arguments);
  if (direct.effect == Effect::None) call->setDoesNotAccessMemory();
  if (direct.effect == Effect::Reads) call->setOnlyReadsMemory();
  if (direct.effect != Effect::Any) call->addFnAttr(llvm::Attribute::WillReturn);
  if (direct.result) set(operands.outputs.front(), widen(call, *direct.result));
}

}  // namespace lqc::jit
