#include "jit/passes/closures.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>

#include <optional>
#include <vector>

#include "jit/counting.hpp"
#include "jit/marks.hpp"
#include "local/values/object.hpp"

namespace lqc::jit {
namespace {

constexpr std::size_t kClosureHeaderWords = sizeof(local::Closure) / sizeof(local::Word);

/// The calls that free the closure, or nothing if its address goes anywhere. A phi counts as that,
/// so the closures of two rounds of a loop are never in use at once, and can share their place.
std::optional<std::vector<llvm::CallInst*>> ends_of(llvm::CallInst& allocation) {
  std::vector<llvm::CallInst*> ends;
  for (std::vector<llvm::Value*> addresses{&allocation}; !addresses.empty();) {
    llvm::Value* address = addresses.back();
    addresses.pop_back();
    for (llvm::User* user : address->users()) {
      const auto* store = llvm::dyn_cast<llvm::StoreInst>(user);
      if (llvm::isa<llvm::GetElementPtrInst>(user)) {
        addresses.push_back(user);
      } else if (is_marked(*llvm::cast<llvm::Instruction>(user), ColdCall::Counting)) {
        ends.push_back(llvm::cast<llvm::CallInst>(user));
      } else if (store != nullptr ? store->getValueOperand() == address
                                  : !llvm::isa<llvm::LoadInst, llvm::ICmpInst>(user)) {
        return std::nullopt;
      }
    }
  }
  return ends;
}

bool keep_local(llvm::CallInst& allocation) {
  const auto ends = ends_of(allocation);
  if (!ends) return false;
  const auto* address = llvm::cast<llvm::ConstantExpr>(allocation.getArgOperand(1));
  const auto& instance = *local::as_object<const local::Instance>(
      llvm::cast<llvm::ConstantInt>(address->getOperand(0))->getZExtValue());

  llvm::BasicBlock& entry = allocation.getFunction()->getEntryBlock();
  llvm::IRBuilder<> ir(&entry, entry.begin());
  llvm::Value* closure = ir.CreateAlloca(
      llvm::ArrayType::get(ir.getInt64Ty(), kClosureHeaderWords + instance.captures->words));
  // Only C++ reads the rest of the header, and the closure never gets there.
  ir.SetInsertPoint(&allocation);
  ir.CreateStore(ir.getInt64(1), closure);
  allocation.replaceAllUsesWith(closure);
  allocation.eraseFromParent();
  std::vector<std::uint32_t> objects = instance.captures->layout.objects;
  for (std::uint32_t& word : objects) word += kClosureHeaderWords;
  for (llvm::CallInst* end : *ends) release_instead(*end, closure, objects);
  return true;
}

}  // namespace

bool keep_closures_local(llvm::Function& function) {
  std::vector<llvm::CallInst*> allocations;
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    if (!is_marked(instruction, ColdCall::NewClosure)) continue;
    auto* call = llvm::cast<llvm::CallInst>(&instruction);
    // LLVM may have merged the allocations of two branches.
    if (llvm::isa<llvm::ConstantExpr>(call->getArgOperand(1))) allocations.push_back(call);
  }
  bool has_changed = false;
  for (llvm::CallInst* allocation : allocations)
    has_changed = keep_local(*allocation) || has_changed;
  return has_changed;
}

}  // namespace lqc::jit
