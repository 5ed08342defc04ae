// Calls of other people's C functions: see local::CallGuard.

#include "jit/translator.hpp"

namespace lqc::jit {

/// Makes `void f(words)`, which calls the C function with the arguments in `words`, and puts the
/// result after them. LLVM takes the floating-point state to be constant, so within one function it
/// would move the program's own arithmetic into the guarded stretch.
llvm::Function* Translator::new_thunk(const local::Service::Direct& direct) {
  auto* type = llvm::FunctionType::get(ir_.getVoidTy(), {ir_.getPtrTy()}, false);
  auto* thunk =
      llvm::Function::Create(type, llvm::Function::InternalLinkage, "thunk", function_.getParent());
  // Exceptions pass through it, and so does the search for the place of a crash.
  thunk->setUWTableKind(llvm::UWTableKind::Default);

  const llvm::IRBuilderBase::InsertPointGuard caller(ir_);
  ir_.SetInsertPoint(Block::Create(ir_.getContext(), "", thunk));
  ir_.SetCurrentDebugLocation({});
  Values arguments;
  for (const local::ShapeKind kind : direct.parameters) {
    arguments.push_back(
        ir_.CreateLoad(c_type(kind), word_address(thunk->getArg(0), arguments.size())));
  }
  llvm::CallInst* call = call_with_c_types(direct, arguments);
  call->removeFnAttr(llvm::Attribute::NoUnwind);
  if (direct.result) ir_.CreateStore(call, word_address(thunk->getArg(0), arguments.size()));
  ir_.CreateRetVoid();
  return thunk;
}

void Translator::call_guarded(const Instruction& instruction) {
  const local::Call& operands = routine_.calls[instruction.a];
  const local::Service::Direct& direct = *operands.service->direct;
  const Values inputs = get_all(operands.inputs);
  Value* words = new_slot(ir_.getInt64Ty(), inputs.size() + 1);
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    ir_.CreateStore(narrow(inputs[i], direct.parameters[i]), word_address(words, i));
  }
  Value* outcome = call_c(direct.guard.run, ir_.getInt8Ty(),
                          {address(direct.guard.data), context_, new_thunk(direct), words});
  pass_on_failure(ir_.CreateICmpEQ(outcome, status(local::Status::Done)), instruction);
  if (!direct.result) return;
  Value* result = ir_.CreateLoad(c_type(*direct.result), word_address(words, inputs.size()));
  // C may give any byte but 0 for true.
  if (direct.result == local::ShapeKind::Bool) result = ir_.CreateIsNotNull(result);
  set(operands.outputs.front(), widen(result, *direct.result));
}

}  // namespace lqc::jit
