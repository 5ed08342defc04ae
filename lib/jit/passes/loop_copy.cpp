#include "jit/passes/loop_copy.hpp"

#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/Cloning.h>
#include <llvm/Transforms/Utils/LoopSimplify.h>

namespace lqc::jit {

void simplify_loops(Analyses& analyses) {
  const std::vector<llvm::Loop*> outermost(analyses.loops.begin(), analyses.loops.end());
  for (llvm::Loop* loop : outermost) {
    llvm::simplifyLoop(loop, &analyses.dominators, &analyses.loops, nullptr, nullptr, nullptr,
                       false);
  }
}

std::size_t size_of(const llvm::Loop& loop) {
  std::size_t size = 0;
  for (const llvm::BasicBlock* block : loop.blocks()) size += block->size();
  return size;
}

LoopCopy::LoopCopy(const llvm::Loop& loop)
    : header(loop.getHeader()),
      entry(loop.getLoopPreheader()),
      blocks_(loop.block_begin(), loop.block_end()) {
  loop.getUniqueExitBlocks(exits_);
  entry = entry->splitBasicBlock(entry->getTerminator());
  slow_entry = entry->splitBasicBlock(entry->getTerminator());
}

Preflight& LoopCopy::begin(llvm::ValueToValueMapTy& map) {
  llvm::Function& function = *header->getParent();
  auto* fast_entry = llvm::BasicBlock::Create(function.getContext(), "", &function);
  map[slow_entry] = fast_entry;
  copies.clear();
  for (llvm::BasicBlock* block : blocks_) {
    map[block] = copies.emplace_back(llvm::CloneBasicBlock(block, map, "", &function));
  }
  llvm::remapInstructionsInBlocks(copies, map);
  for (llvm::BasicBlock* exit : exits_) {
    for (llvm::PHINode& phi : exit->phis()) {
      for (unsigned i = 0, count = phi.getNumIncomingValues(); i < count; ++i) {
        llvm::Value* copy = map.lookup(phi.getIncomingValue(i));
        phi.addIncoming(copy != nullptr ? copy : phi.getIncomingValue(i),
                        llvm::cast<llvm::BasicBlock>(map[phi.getIncomingBlock(i)]));
      }
    }
  }
  auto* fast_header = llvm::cast<llvm::BasicBlock>(map[header]);
  llvm::IRBuilder<>(fast_entry).CreateBr(fast_header);
  entry->getTerminator()->setSuccessor(0, fast_entry);
  Preflight& preflight = preflight_.emplace(fast_entry, fast_header, slow_entry);
  // The slow loop must stay reachable, whether or not the preflight comes to have tests.
  preflight.require(llvm::ConstantInt::getTrue(function.getContext()));
  return preflight;
}

void LoopCopy::discard() {
  entry->getTerminator()->setSuccessor(0, slow_entry);
  const std::vector<llvm::BasicBlock*>& tests = preflight_.value().blocks();
  copies.append(tests.begin(), tests.end());
  llvm::DeleteDeadBlocks(copies, nullptr, true);
}

}  // namespace lqc::jit
