#include "jit/passes/usual_counts.hpp"

#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/LoopUtils.h>

#include "jit/passes/loop_copy.hpp"

namespace lqc::jit {
namespace {

constexpr llvm::StringLiteral kStandInName = "lqc.usual_end";
enum StandInOperand : std::uint8_t { kIsUsual, kUsualEnd, kAnyEnd };

/// In LLVM instructions.
constexpr std::size_t kMaxPinnedSize = 1500;

using StandIns = std::vector<llvm::CallInst*>;

template <class Blocks>
StandIns stand_ins_in(Blocks&& blocks) {
  StandIns found;
  for (llvm::BasicBlock* block : blocks) {
    for (llvm::Instruction& instruction : *block) {
      auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
      if (call != nullptr && call->getCalledOperand()->getName() == kStandInName) {
        found.push_back(call);
      }
    }
  }
  return found;
}

void resolve(llvm::CallInst* stand_in, StandInOperand end) {
  stand_in->replaceAllUsesWith(stand_in->getArgOperand(end));
  stand_in->eraseFromParent();
}

/// Tells the copy that `value` is `constant`. LLVM cannot work that out for the comparisons that
/// have moved before the test, such as the one that picks the code for a long sum.
void assume_within(const LoopCopy& copy, llvm::Value* value, llvm::ConstantInt* constant) {
  const auto replace = [&](llvm::Value* old, llvm::Value* known) {
    old->replaceUsesWithIf(known, [&](const llvm::Use& use) {
      const auto* user = llvm::dyn_cast<llvm::Instruction>(use.getUser());
      return user != nullptr && llvm::is_contained(copy.copies, user->getParent());
    });
  };
  if (llvm::isa<llvm::Constant>(value)) return;
  replace(value, constant);
  for (llvm::User* user : value->users()) {
    auto* test = llvm::dyn_cast<llvm::ICmpInst>(user);
    const auto* bound = test ? llvm::dyn_cast<llvm::ConstantInt>(test->getOperand(1)) : nullptr;
    if (bound == nullptr) continue;
    const bool holds =
        llvm::ICmpInst::compare(constant->getValue(), bound->getValue(), test->getPredicate());
    replace(test, llvm::ConstantInt::getBool(test->getContext(), holds));
  }
}

/// Gives the loop a version for the counts that can be tested before it. Returns the header of that
/// version, or null if there are none.
llvm::BasicBlock* pin_within(const llvm::Loop& loop, const StandIns& stand_ins) {
  LoopCopy copy(loop);
  llvm::ValueToValueMapTy map;
  Preflight& preflight = copy.begin(map);
  preflight.hoist_values();
  bool has_pinned = false;
  for (llvm::CallInst* slow : stand_ins) {
    auto* fast = llvm::cast<llvm::CallInst>(map[slow]);
    if (!preflight.is_outside(fast->getArgOperand(kIsUsual))) continue;
    preflight.require(fast->getArgOperand(kIsUsual));
    if (auto* end = llvm::dyn_cast<llvm::ConstantInt>(fast->getArgOperand(kUsualEnd))) {
      assume_within(copy, fast->getArgOperand(kAnyEnd), end);
    }
    resolve(fast, kUsualEnd);
    resolve(slow, kAnyEnd);
    has_pinned = true;
  }
  if (has_pinned) return llvm::cast<llvm::BasicBlock>(map[copy.header]);
  copy.discard();
  return nullptr;
}

/// Outer loops go first, so that one test and one copy serve all that is within.
void pin_in_nests(llvm::Function& function) {
  // The headers of loops. The flag says that the loop itself has had its turn.
  std::vector<std::pair<llvm::BasicBlock*, bool>> pending;
  {
    Analyses analyses(function);
    simplify_loops(analyses);
    for (const llvm::Loop* loop : analyses.loops) pending.emplace_back(loop->getHeader(), false);
  }
  while (!pending.empty()) {
    const auto [header, is_done] = pending.back();
    pending.pop_back();
    const llvm::DominatorTree dominators(function);
    const llvm::LoopInfo loops(dominators);
    llvm::Loop& loop = *loops.getLoopFor(header);
    const StandIns stand_ins = stand_ins_in(loop.blocks());
    if (stand_ins.empty()) continue;
    if (is_done || !loop.isLoopSimplifyForm() || size_of(loop) > kMaxPinnedSize) {
      for (const llvm::Loop* inner : loop) pending.emplace_back(inner->getHeader(), false);
      continue;
    }
    llvm::formLCSSARecursively(loop, dominators, &loops, nullptr);
    llvm::BasicBlock* pinned = pin_within(loop, stand_ins);
    pending.emplace_back(pinned != nullptr ? pinned : header, true);
  }
}

}  // namespace

llvm::Value* mark_usual_count(llvm::IRBuilder<>& ir, llvm::Value* begin, llvm::Value* end,
                              std::int64_t rounds) {
  llvm::Type* word = ir.getInt64Ty();
  llvm::Value* count = ir.getInt64(static_cast<std::uint64_t>(rounds));
  llvm::CallInst* call = ir.CreateCall(
      ir.GetInsertBlock()->getModule()->getOrInsertFunction(kStandInName, word, ir.getInt1Ty(),
                                                            word, word),
      {ir.CreateICmpEQ(ir.CreateSub(end, begin), count), ir.CreateNSWAdd(begin, count), end});
  call->setDoesNotAccessMemory();
  call->setDoesNotThrow();
  call->addFnAttr(llvm::Attribute::WillReturn);
  return call;
}

void pin_usual_counts(llvm::Function& function) {
  const auto remaining = [&] { return stand_ins_in(llvm::make_pointer_range(function)); };
  for (llvm::CallInst* stand_in : remaining()) {
    if (llvm::isa<llvm::Constant>(stand_in->getArgOperand(kIsUsual))) resolve(stand_in, kAnyEnd);
  }
  if (!remaining().empty()) pin_in_nests(function);
  for (llvm::CallInst* stand_in : remaining()) resolve(stand_in, kAnyEnd);
}

}  // namespace lqc::jit
