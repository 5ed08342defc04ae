#include "jit/counting.hpp"

#include "jit/marks.hpp"

namespace lqc::jit {
namespace {

static_assert(header_word(Region::Part::References) == 0);

llvm::BasicBlock* add_block(llvm::IRBuilder<>& ir) {
  return llvm::BasicBlock::Create(ir.getContext(), "", ir.GetInsertBlock()->getParent());
}

void store_references(llvm::IRBuilder<>& ir, llvm::Value* object, llvm::Value* references) {
  set_region(*ir.CreateStore(references, object), {Region::Part::References});
}

/// Goes on where the object is not null, and gives the block for when it is.
llvm::BasicBlock* skip_null(llvm::IRBuilder<>& ir, llvm::Value* object) {
  llvm::BasicBlock* counted = add_block(ir);
  llvm::BasicBlock* done = add_block(ir);
  ir.CreateCondBr(ir.CreateIsNotNull(object), counted, done);
  ir.SetInsertPoint(counted);
  return done;
}

}  // namespace

llvm::Value* load_references(llvm::IRBuilder<>& ir, llvm::Value* object) {
  llvm::LoadInst* load = ir.CreateLoad(ir.getInt64Ty(), object);
  set_region(*load, {Region::Part::References});
  set_count_range(*load, 1);
  return load;
}

void emit_retain(llvm::IRBuilder<>& ir, llvm::Value* object) {
  llvm::BasicBlock* done = skip_null(ir, object);
  store_references(ir, object, ir.CreateNUWAdd(load_references(ir, object), ir.getInt64(1)));
  ir.CreateBr(done);
  ir.SetInsertPoint(done);
}

// The count is tested before it is lowered, so that a release just after a retain folds away.
void emit_release(llvm::IRBuilder<>& ir, llvm::Value* object,
                  llvm::function_ref<void(llvm::Value*)> destroy) {
  llvm::BasicBlock* done = skip_null(ir, object);
  llvm::BasicBlock* last = add_block(ir);
  llvm::BasicBlock* shared = add_block(ir);
  llvm::Value* references = load_references(ir, object);
  ir.CreateCondBr(ir.CreateICmpEQ(references, ir.getInt64(1)), last, shared);
  ir.SetInsertPoint(last);
  destroy(object);
  ir.CreateBr(done);
  ir.SetInsertPoint(shared);
  store_references(ir, object, ir.CreateSub(references, ir.getInt64(1)));
  ir.CreateBr(done);
  ir.SetInsertPoint(done);
}

void release_instead(llvm::CallInst& destroy, llvm::Value* words,
                     llvm::ArrayRef<std::uint32_t> objects) {
  llvm::BasicBlock* before = destroy.getParent();
  llvm::BasicBlock* after = before->splitBasicBlock(&destroy);
  before->getTerminator()->eraseFromParent();
  llvm::IRBuilder<> ir(before);
  ir.SetCurrentDebugLocation(destroy.getDebugLoc());
  for (const std::uint32_t word : objects) {
    llvm::Value* place = ir.CreateConstGEP1_64(ir.getInt64Ty(), words, word);
    emit_release(ir, ir.CreateLoad(ir.getPtrTy(), place), [&](llvm::Value* object) {
      auto* call = llvm::cast<llvm::CallInst>(destroy.clone());
      call->setArgOperand(0, object);
      ir.Insert(call);
    });
  }
  ir.CreateBr(after);
  destroy.eraseFromParent();
}

}  // namespace lqc::jit
