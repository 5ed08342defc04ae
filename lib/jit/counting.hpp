#pragma once

// The code that counts references. The object may be null. Each goes on in a new block.

#include <llvm/IR/IRBuilder.h>

namespace lqc::jit {

llvm::Value* load_references(llvm::IRBuilder<>& ir, llvm::Value* object);
void emit_retain(llvm::IRBuilder<>& ir, llvm::Value* object);
/// `destroy` emits the call that frees an object.
void emit_release(llvm::IRBuilder<>& ir, llvm::Value* object,
                  llvm::function_ref<void(llvm::Value*)> destroy);
/// For an object that is not on the heap after all. Replaces the call that frees it by a release of
/// each of these of its `words`.
void release_instead(llvm::CallInst& destroy, llvm::Value* words,
                     llvm::ArrayRef<std::uint32_t> objects);

}  // namespace lqc::jit
