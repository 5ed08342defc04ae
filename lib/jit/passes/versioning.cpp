#include "jit/passes/versioning.hpp"

#include <llvm/IR/InlineAsm.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/LoopUtils.h>

#include <algorithm>
#include <utility>

#include "jit/passes/loop_copy.hpp"

namespace lqc::jit {
namespace {

// In LLVM instructions.
constexpr std::size_t kMaxVersionedSize = 3000;
constexpr std::size_t kMaxUnrolledSize = 2500;

/// Whether the loop calls nothing that could do anything.
bool is_plain_loop(const llvm::Loop& loop) {
  const auto may_do_anything = [](const llvm::Instruction& instruction) {
    return llvm::isa<llvm::CallInst>(instruction) && instruction.mayWriteToMemory() &&
           !is_marked(instruction, ColdCall::Copy) && !is_marked(instruction, ColdCall::Counting);
  };
  return llvm::none_of(loop.blocks(),
                       [&](const auto* block) { return llvm::any_of(*block, may_do_anything); });
}

/// A branch that copies an array if it is shared.
struct SharingTest {
  llvm::BranchInst* branch = nullptr;
  unsigned copying = 0;  ///< Which successor.
};

/// A copy does not show that the branch before it is such a test. In `var y = x; y[i] = 0;` LLVM
/// sees that `y` is shared and drops the test, and the branch before the copy may then be the
/// loop's own. So the branch must compare with 1 the count of the very array that is copied.
std::optional<SharingTest> sharing_test_in(llvm::BasicBlock& block, const llvm::Loop& loop) {
  auto* branch = llvm::dyn_cast<llvm::BranchInst>(block.getTerminator());
  if (branch == nullptr || !branch->isConditional() || loop.isLoopExiting(&block)) return {};
  const auto* test = llvm::dyn_cast<llvm::ICmpInst>(branch->getCondition());
  if (test == nullptr || !test->isEquality()) return {};
  const auto* count = llvm::dyn_cast<llvm::LoadInst>(test->getOperand(0));
  const auto* one = llvm::dyn_cast<llvm::ConstantInt>(test->getOperand(1));
  if (count == nullptr || region_of(*count) != Region{Region::Part::References}) return {};
  if (one == nullptr || !one->isOne()) return {};

  const unsigned copying = test->getPredicate() == llvm::CmpInst::ICMP_EQ ? 1 : 0;
  const llvm::BasicBlock& shared = *branch->getSuccessor(copying);
  const auto first = llvm::find_if(shared, [](const auto& i) { return i.mayHaveSideEffects(); });
  if (shared.getSinglePredecessor() != &block || first == shared.end()) return {};
  if (copied_array(*first) != count->getPointerOperand()) return {};
  return SharingTest{branch, copying};
}

class LoopVersioner {
 public:
  explicit LoopVersioner(const llvm::Loop& loop)
      : latch_(loop.getLoopLatch()), function_(*latch_->getParent()), copy_(loop) {
    for (llvm::BasicBlock* block : loop.blocks()) {
      if (const auto test = sharing_test_in(*block, loop)) assumed_.push_back(*test);
    }
  }

  void run() {
    if (!assumed_.empty()) hide_start_values();
    // Hope that no array is shared, and try again without the hopes that cannot be tested ahead.
    for (std::size_t hoped = assumed_.size() + 1; assumed_.size() < hoped;) {
      hoped = assumed_.size();
      if (try_version()) break;
    }
    if (!assumed_.empty()) retry_after_copying();
    for (const StartValue& start : start_values_) {
      start.stand_in->replaceAllUsesWith(start.value);
      start.stand_in->eraseFromParent();
    }
  }

 private:
  struct StartValue {
    llvm::PHINode* phi;
    llvm::Value* value;
    llvm::Instruction* stand_in;
  };

  /// The fast loop may also be entered from the slow one, so it must not rely on how that starts.
  /// Each stand-in is a load, since LLVM's analyses see through a `freeze`.
  void hide_start_values() {
    llvm::IRBuilder<> ir(copy_.entry->getTerminator());
    for (llvm::PHINode& phi : copy_.header->phis()) {
      llvm::Instruction* stand_in = ir.CreateLoad(phi.getType(), function_.getArg(0));
      start_values_.push_back({&phi, phi.getIncomingValueForBlock(copy_.slow_entry), stand_in});
      phi.setIncomingValueForBlock(copy_.slow_entry, stand_in);
    }
  }

  /// Removes the copying from the fast loop. Gives the condition of each assumed test.
  std::vector<llvm::WeakTrackingVH> assume_unshared(llvm::ValueToValueMapTy& map) {
    std::vector<llvm::WeakTrackingVH> conditions;
    for (const SharingTest& test : assumed_) {
      auto* branch = llvm::cast<llvm::BranchInst>(map[test.branch]);
      conditions.emplace_back(branch->getCondition());
      branch->getSuccessor(test.copying)->removePredecessor(branch->getParent(), true);
      llvm::IRBuilder<>(branch).CreateBr(branch->getSuccessor(1 - test.copying));
      branch->eraseFromParent();
    }
    const llvm::DominatorTree dominators(function_);
    const auto dead = std::stable_partition(
        copy_.copies.begin(), copy_.copies.end(),
        [&](const auto* block) { return dominators.isReachableFromEntry(block); });
    llvm::DeleteDeadBlocks(std::vector(dead, copy_.copies.end()), nullptr, true);
    copy_.copies.erase(dead, copy_.copies.end());
    while (fold_phis()) {
    }
    return conditions;
  }

  bool fold_phis() {
    bool folded = false;
    for (llvm::BasicBlock* block : copy_.copies) {
      for (llvm::PHINode& phi : llvm::make_early_inc_range(block->phis())) {
        llvm::Value* only = phi.hasConstantValue();
        if (only == nullptr) continue;
        phi.replaceAllUsesWith(only);
        phi.eraseFromParent();
        folded = true;
      }
    }
    return folded;
  }

  bool try_version() {
    llvm::ValueToValueMapTy map;
    Preflight& preflight = copy_.begin(map);
    const auto conditions = assume_unshared(map);
    preflight.hoist();

    std::vector<SharingTest> testable;
    for (std::size_t i = 0; i < assumed_.size(); ++i) {
      llvm::Value* condition = conditions[i];
      if (condition == nullptr || !preflight.is_outside(condition)) continue;
      testable.push_back(assumed_[i]);
      preflight.require(condition, assumed_[i].copying == 1);
    }
    const bool is_sound = testable.size() == assumed_.size();
    assumed_ = std::move(testable);
    if (!is_sound || (preflight.removed_checks() == 0 && assumed_.empty())) {
      copy_.discard();
      return false;
    }
    if (assumed_.empty() && !preflight.may_fail_needlessly()) hide_counters();
    return true;
  }

  /// This slow loop runs once at most, to find which check fails. LLVM would spend longer on it
  /// than on the fast one, unless it cannot see how the indices step.
  void hide_counters() {
    llvm::IRBuilder<> ir(latch_->getTerminator());
    llvm::Type* word = ir.getInt64Ty();
    auto* identity =
        llvm::InlineAsm::get(llvm::FunctionType::get(word, {word}, false), "", "=r,0", false);
    for (llvm::PHINode& phi : copy_.header->phis()) {
      if (phi.getType() != word) continue;
      llvm::CallInst* hidden = ir.CreateCall(identity, {phi.getIncomingValueForBlock(latch_)});
      hidden->setDoesNotAccessMemory();
      hidden->setDoesNotThrow();
      hidden->addFnAttr(llvm::Attribute::WillReturn);
      phi.setIncomingValueForBlock(latch_, hidden);
    }
  }

  /// An array that was shared is not after one write. So a round of the slow loop that has copied
  /// goes back to the preflight.
  void retry_after_copying() {
    llvm::IRBuilder<> ir(&function_.getEntryBlock().front());
    llvm::Value* has_copied = ir.CreateAlloca(ir.getInt1Ty());
    ir.SetInsertPoint(copy_.slow_entry->getTerminator());
    ir.CreateStore(ir.getFalse(), has_copied);
    for (const SharingTest& test : assumed_) {
      ir.SetInsertPoint(test.branch->getSuccessor(test.copying)->getTerminator());
      ir.CreateStore(ir.getTrue(), has_copied);
    }

    llvm::BasicBlock* before = copy_.entry->getSinglePredecessor();
    auto* again = llvm::BasicBlock::Create(function_.getContext(), "", &function_);
    latch_->getTerminator()->replaceSuccessorWith(copy_.header, again);
    copy_.header->replacePhiUsesWith(latch_, again);
    ir.SetInsertPoint(again);
    ir.CreateCondBr(ir.CreateLoad(ir.getInt1Ty(), has_copied), copy_.entry, copy_.header);
    for (StartValue& start : start_values_) {
      ir.SetInsertPoint(&copy_.entry->front());
      llvm::PHINode* either = ir.CreatePHI(start.phi->getType(), 2);
      either->addIncoming(start.value, before);
      either->addIncoming(start.phi->getIncomingValueForBlock(again), again);
      start.value = either;
    }
  }

  llvm::BasicBlock* latch_;
  llvm::Function& function_;
  LoopCopy copy_;
  std::vector<SharingTest> assumed_;  ///< Those that the fast loop does without.
  std::vector<StartValue> start_values_;
};

}  // namespace

void version_loops(llvm::Function& function) {
  std::vector<llvm::BasicBlock*> headers;
  {
    Analyses analyses(function);
    simplify_loops(analyses);
    for (const llvm::Loop* loop : analyses.loops.getLoopsInPreorder()) {
      if (loop->isInnermost() && size_of(*loop) <= kMaxVersionedSize && is_plain_loop(*loop)) {
        headers.push_back(loop->getHeader());
      }
    }
  }
  for (llvm::BasicBlock* header : headers) {
    const llvm::DominatorTree dominators(function);
    const llvm::LoopInfo loops(dominators);
    llvm::Loop& loop = *loops.getLoopFor(header);
    if (!loop.isLoopSimplifyForm()) continue;
    llvm::formLCSSA(loop, dominators, &loops, nullptr);
    LoopVersioner(loop).run();
  }
}

void mark_short_loops(llvm::Function& function) {
  Analyses analyses(function);
  // The number of copies that unrolling makes of the innermost body, or 0 if it is not to be.
  const auto copies_of = [&](const auto& self, const llvm::Loop& loop) -> std::size_t {
    const llvm::BasicBlock* latch = loop.getLoopLatch();
    if (latch == nullptr || !loop.isLoopExiting(latch)) return 0;
    const std::size_t count = analyses.evolution.getSmallConstantTripCount(&loop, latch);
    std::size_t copies = count <= kMaxShortCount ? count : 0;
    for (const llvm::Loop* inner : loop) copies *= self(self, *inner);
    return copies;
  };
  for (llvm::Loop* loop : analyses.loops.getLoopsInPreorder()) {
    const std::size_t copies = copies_of(copies_of, *loop);
    if (copies == 0 || size_of(*loop) * copies > kMaxUnrolledSize || !is_plain_loop(*loop))
      continue;
    llvm::addStringMetadataToLoop(loop, "llvm.loop.unroll.full", 1);
  }
}

void align_inner_loops(llvm::Function& function) {
  constexpr unsigned kCacheLine = 64;
  const llvm::DominatorTree dominators(function);
  const llvm::LoopInfo loops(dominators);
  for (llvm::Loop* loop : loops.getLoopsInPreorder()) {
    if (loop->isInnermost()) llvm::addStringMetadataToLoop(loop, "llvm.loop.align", kCacheLine);
  }
}

}  // namespace lqc::jit
