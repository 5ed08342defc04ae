#include "jit/passes/preflight.hpp"

#include <llvm/Analysis/LoopIterator.h>
#include <llvm/Analysis/ScalarEvolutionExpressions.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/PatternMatch.h>
#include <llvm/Transforms/Utils/ScalarEvolutionExpander.h>

#include <algorithm>

#include "local/values/shape.hpp"

namespace lqc::jit {
namespace {

using llvm::BasicBlock;
using llvm::CmpInst;
using llvm::SCEV;

/// The load of the array's data pointer, from the address of an element. Null if it is not plain.
llvm::LoadInst* data_of(llvm::Value* element) {
  if (element == nullptr) return nullptr;
  auto* data = llvm::dyn_cast<llvm::LoadInst>(llvm::getUnderlyingObject(element));
  const std::optional<Region> region = data != nullptr ? region_of(*data) : std::nullopt;
  return region && region->part == Region::Part::Data ? data : nullptr;
}

/// LLVM counts the rounds of `while i <= n` in more than 64 bits. A count that does not fit becomes
/// the greatest one, which passes no test of a range.
const SCEV* as_word(const SCEV* count, llvm::ScalarEvolution& evolution) {
  llvm::Type* word = llvm::Type::getInt64Ty(evolution.getContext());
  const SCEV* clamped = evolution.getUMinFromMismatchedTypes(count, evolution.getMinusOne(word));
  return evolution.getTruncateOrNoop(clamped, word);
}

/// Whether `condition` compares a counter with a bound, and `check` is of that counter less the
/// bound, or plus a constant.
bool looks_like_guard(llvm::Value* condition, const llvm::ICmpInst& check, const llvm::Loop& loop,
                      llvm::ScalarEvolution& evolution) {
  namespace pattern = llvm::PatternMatch;
  llvm::Value* left = nullptr;
  llvm::Value* right = nullptr;
  if (match(condition, m_LogicalAnd(pattern::m_Value(left), pattern::m_Value(right))) ||
      match(condition, m_LogicalOr(pattern::m_Value(left), pattern::m_Value(right)))) {
    return looks_like_guard(left, check, loop, evolution) ||
           looks_like_guard(right, check, loop, evolution);
  }
  const auto counter_first = [&](const llvm::ICmpInst& test) {
    std::pair sides{evolution.getSCEV(test.getOperand(0)), evolution.getSCEV(test.getOperand(1))};
    if (evolution.isLoopInvariant(sides.first, &loop)) std::swap(sides.first, sides.second);
    return sides;
  };
  const auto is_of_words = [](const llvm::ICmpInst& test) {
    return test.getOperand(0)->getType()->isIntegerTy(64);
  };
  const auto* guard = llvm::dyn_cast<llvm::ICmpInst>(condition);
  if (guard == nullptr || !is_of_words(*guard) || !is_of_words(check)) return false;
  const auto [counter, bound] = counter_first(*guard);
  if (!llvm::isa<llvm::SCEVAddRecExpr>(counter)) return false;
  const SCEV* distance = evolution.getMinusSCEV(counter, counter_first(check).first);
  return !distance->isZero() && (distance == bound || llvm::isa<llvm::SCEVConstant>(distance));
}

}  // namespace

bool reports_fault(const BasicBlock* block) {
  // Passes put a few empty blocks on the way out of a loop.
  for (int steps = 0; block != nullptr && steps < 4; ++steps, block = block->getSingleSuccessor()) {
    if (llvm::any_of(*block, [](const auto& step) { return is_marked(step, ColdCall::Fault); })) {
      return true;
    }
  }
  return false;
}

Analyses::Analyses(llvm::Function& function)
    : dominators(function),
      loops(dominators),
      assumptions(function),
      library_functions(llvm::Triple(function.getParent()->getTargetTriple())),
      library(library_functions),
      evolution(function, library, assumptions, dominators, loops) {}

Preflight::Preflight(BasicBlock* entry, BasicBlock* header, BasicBlock* slow)
    : header_(header), slow_(slow), blocks_{entry}, ir_(entry->getTerminator()) {}

void Preflight::hoist() {
  // Once a check has gone, a load behind it may be sure to run, and so on.
  constexpr int kMaxPasses = 4;
  for (int pass = 0; pass < kMaxPasses; ++pass) {
    Analyses analyses(*header_->getParent());
    analyse(analyses);
    const bool moved = hoist_invariants(analyses);
    Analyses updated(*header_->getParent());
    if (!hoist_ranges(updated) && !moved) return;
  }
}

void Preflight::hoist_values() {
  Analyses analyses(*header_->getParent());
  analyse(analyses);
  hoist_invariants(analyses);
}

void Preflight::require(llvm::Value* condition, bool wanted) {
  constexpr std::uint32_t kOdds = 1000;
  // The loop may never have come to this test, and to branch on poison is undefined.
  if (!llvm::isGuaranteedNotToBeUndefOrPoison(condition)) condition = ir_.CreateFreeze(condition);
  if (!wanted) condition = ir_.CreateNot(condition);
  BasicBlock* last = blocks_.back();
  BasicBlock* next = last->splitBasicBlock(last->getTerminator());
  last->getTerminator()->eraseFromParent();
  llvm::IRBuilder<>(last).CreateCondBr(
      condition, next, slow_, llvm::MDBuilder(last->getContext()).createBranchWeights(kOdds, 1));
  blocks_.push_back(next);
  ir_.SetInsertPoint(next->getTerminator());
}

bool Preflight::is_outside(const llvm::Value* value) const {
  const auto* instruction = llvm::dyn_cast<llvm::Instruction>(value);
  return instruction == nullptr || !in_body_.contains(instruction->getParent());
}

void Preflight::analyse(Analyses& analyses) {
  llvm::Loop* loop = analyses.loops.getLoopFor(header_);
  llvm::LoopBlocksRPO order(loop);
  order.perform(&analyses.loops);
  body_.assign(order.begin(), order.end());
  in_body_.insert(body_.begin(), body_.end());
  latch_ = loop->getLoopLatch();
  writes_.clear();
  for (BasicBlock* block : body_) {
    if (block != latch_ && loop->isLoopExiting(block) && !check_in(block)) {
      may_fail_needlessly_ = true;
    }
    for (llvm::Instruction& instruction : *block) {
      // A copy makes the arrays within the original shared. But those are written only through the
      // original once it is unshared, so a count that was read ahead is not one of theirs.
      if (!instruction.mayWriteToMemory() || is_marked(instruction, ColdCall::Copy)) continue;
      const std::optional<Region> region = is_marked(instruction, ColdCall::Counting)
                                               ? Region{Region::Part::References}
                                               : region_of(instruction);
      if (region) writes_.emplace_back(*region, &instruction);
      writes_anything_ = writes_anything_ || !region;
    }
  }
}

std::optional<Preflight::Check> Preflight::check_in(BasicBlock* block) const {
  auto* branch = llvm::dyn_cast<llvm::BranchInst>(block->getTerminator());
  if (branch == nullptr || !branch->isConditional()) return std::nullopt;
  const bool passes_if = in_body_.contains(branch->getSuccessor(0));
  const BasicBlock* exit = branch->getSuccessor(passes_if ? 1 : 0);
  if (in_body_.contains(exit) || !reports_fault(exit)) return std::nullopt;
  return Check{branch, branch->getCondition(), passes_if};
}

void Preflight::remove(const Check& check, const Analyses& analyses) {
  BasicBlock* block = check.branch->getParent();
  may_fail_needlessly_ = may_fail_needlessly_ || !analyses.dominators.dominates(block, latch_);
  BasicBlock* next = check.branch->getSuccessor(check.passes_if ? 0 : 1);
  check.branch->getSuccessor(check.passes_if ? 1 : 0)->removePredecessor(block, true);
  check.branch->eraseFromParent();
  llvm::IRBuilder<>(block).CreateBr(next);
  ++removed_checks_;
}

bool Preflight::hoist_invariants(const Analyses& analyses) {
  bool moved = false;
  Reach so_far = Reach::Surely;
  for (BasicBlock* block : body_) {
    // An inner loop may never end, and its ways out may come later in `body_` than what follows it.
    if (analyses.loops.getLoopFor(block)->getHeader() != header_) so_far = Reach::Perhaps;
    const Reach reach = analyses.dominators.dominates(block, latch_) ? so_far : Reach::Perhaps;
    for (llvm::Instruction& instruction : llvm::make_early_inc_range(*block)) {
      moved = hoist(instruction, reach) || moved;
    }
    if (const auto check = check_in(block); check && is_outside(check->condition)) {
      require(check->condition, check->passes_if);
      remove(*check, analyses);
      moved = true;
    }
    for (const BasicBlock* next : llvm::successors(block)) {
      // Even a way out to a fault counts: `None => 1 / 0` may be all that guards an object.
      if (!in_body_.contains(next)) so_far = Reach::Perhaps;
    }
  }
  return moved;
}

bool Preflight::hoist(llvm::Instruction& instruction, Reach reach) {
  const bool is_sure_to_run = reach == Reach::Surely;
  if (llvm::isa<llvm::PHINode>(instruction) || instruction.isTerminator() ||
      !llvm::all_of(instruction.operands(), [&](const auto& use) { return is_outside(use); })) {
    return false;
  }
  if (auto* load = llvm::dyn_cast<llvm::LoadInst>(&instruction)) {
    const std::optional<Region> region = region_of(*load);
    std::vector<llvm::Value*> others;
    if (!region || !is_left_alone(*load, *region, others) || !make_safe(*load, *region, reach))
      return false;
    for (llvm::Value* other : others) {
      require(ir_.CreateICmpNE(other, data_of(load->getPointerOperand())));
      may_fail_needlessly_ = true;
    }
  } else if (!llvm::isSafeToSpeculativelyExecute(&instruction) &&
             !(is_sure_to_run && instruction.isIntDivRem())) {
    return false;
  }
  if (!is_sure_to_run) instruction.dropPoisonGeneratingFlags();
  instruction.moveBefore(blocks_.back()->getTerminator());
  return true;
}

/// Whether the loop never changes what `load` reads, provided that the data of its array is none of
/// `others`. So `a[i]` stays put in a loop that unshares each `b[j]`.
bool Preflight::is_left_alone(llvm::LoadInst& load, const Region& region,
                              std::vector<llvm::Value*>& others) const {
  for (const auto& [written, writer] : writes_) {
    if (written != region) continue;
    // For numbers the test would often fail, as in `d[i][j] = d[i][k]`, and LLVM has its own.
    if (region.part != Region::Part::Element || !load.getType()->isPointerTy()) return false;
    llvm::LoadInst* mine = data_of(load.getPointerOperand());
    llvm::LoadInst* other = data_of(llvm::getLoadStorePointerOperand(writer));
    if (mine == nullptr || other == nullptr || !is_outside(other) ||
        getUnderlyingObject(mine->getPointerOperand()) ==
            getUnderlyingObject(other->getPointerOperand())) {
      return false;
    }
    others.push_back(other);
  }
  return !writes_anything_;
}

/// Adds the test that lets a load run even in a loop that would never have reached it. A word that
/// holds objects is null or points to one of its own shape, whatever the variant of its enum.
bool Preflight::make_safe(llvm::LoadInst& load, const Region& region, Reach reach) {
  llvm::Value* place = load.getPointerOperand();
  if (region.part != Region::Part::Element) {
    const bool is_new = readable_.insert(llvm::getUnderlyingObject(place)).second;
    if (!is_new || reach == Reach::Surely) return true;
    // A part of a null object has an address in the first pages, where nothing is mapped.
    constexpr std::uint64_t kLeastAddress = (local::Shapes::kMaxWords + 4) * sizeof(local::Word);
    require(ir_.CreateICmpUGE(ir_.CreatePtrToInt(place, ir_.getInt64Ty()),
                              ir_.getInt64(kLeastAddress)));
    return true;
  }
  if (reach == Reach::Surely) return true;
  llvm::LoadInst* data = data_of(place);
  if (data == nullptr) return false;
  static_assert(header_word(Region::Part::Length) + 1 == header_word(Region::Part::Data));
  llvm::LoadInst* length =
      ir_.CreateLoad(ir_.getInt64Ty(),
                     ir_.CreateGEP(ir_.getInt64Ty(), data->getPointerOperand(), ir_.getInt64(-1)));
  set_region(*length, {Region::Part::Length, region.shape});
  llvm::Value* offset = ir_.CreatePtrDiff(ir_.getInt8Ty(), place, data);
  llvm::Value* stride = ir_.getInt64(region.stride);
  require(ir_.CreateICmpULT(offset, ir_.CreateMul(length, stride)));
  // A huge index can wrap round to another word of an element, which must not pass for an object.
  if (load.getType()->isPointerTy() && !llvm::isPowerOf2_64(region.stride)) {
    require(ir_.CreateICmpEQ(ir_.CreateURem(offset, stride),
                             ir_.getInt64(region.word * sizeof(local::Word))));
  }
  return true;
}

std::optional<Preflight::Limit> Preflight::find_limit(Analyses& analyses) const {
  const llvm::Loop* loop = analyses.loops.getLoopFor(header_);
  for (BasicBlock* block : llvm::reverse(body_)) {
    if (!loop->isLoopExiting(block) || check_in(block)) continue;
    const SCEV* rounds = analyses.evolution.getExitCount(loop, block);
    if (llvm::isa<llvm::SCEVCouldNotCompute>(rounds)) continue;
    return Limit{block, as_word(rounds, analyses.evolution)};
  }
  return std::nullopt;
}

/// In `if w <= i { a[i - w] }`, the check would fail in the rounds that never come to it. A
/// preflight for all rounds would then always choose the slow loop, so the check stays in the fast
/// one.
bool Preflight::is_guarded(const Check& check, Analyses& analyses) const {
  const auto* test = llvm::dyn_cast<llvm::ICmpInst>(check.condition);
  if (test == nullptr) return false;
  const llvm::DominatorTree& dominators = analyses.dominators;
  for (const BasicBlock* block = check.branch->getParent(); !dominators.dominates(block, latch_);) {
    block = dominators.getNode(block)->getIDom()->getBlock();
    const auto* branch = llvm::dyn_cast<llvm::BranchInst>(block->getTerminator());
    const auto is_inside = [&](const BasicBlock* next) { return in_body_.contains(next); };
    if (branch != nullptr && branch->isConditional() &&
        llvm::all_of(llvm::successors(block), is_inside) &&
        looks_like_guard(branch->getCondition(), *test, *analyses.loops.getLoopFor(header_),
                         analyses.evolution)) {
      return true;
    }
  }
  return false;
}

bool Preflight::hoist_ranges(Analyses& analyses) {
  const std::optional<Limit> limit = find_limit(analyses);
  if (!limit) return false;
  llvm::ScalarEvolution& evolution = analyses.evolution;
  std::vector<Check> proved;
  ranges_hold_ = ir_.getTrue();
  for (BasicBlock* block : body_) {
    const std::optional<Check> check = check_in(block);
    if (!check || is_guarded(*check, analyses)) continue;
    // A check that comes after the way out does not run in the last round.
    const SCEV* last = limit->rounds;
    if (analyses.dominators.dominates(limit->block, block)) {
      last = evolution.getMinusSCEV(last, evolution.getOne(last->getType()));
    }
    if (!prove(check->condition, check->passes_if, last, analyses, true)) continue;
    prove(check->condition, check->passes_if, last, analyses, false);
    proved.push_back(*check);
  }
  if (proved.empty()) return false;
  require(ranges_hold_);
  for (const Check& check : proved) remove(check, analyses);
  return true;
}

bool Preflight::prove(llvm::Value* condition, bool wanted, const SCEV* last, Analyses& analyses,
                      bool only_ask) {
  namespace pattern = llvm::PatternMatch;
  llvm::Value* left = nullptr;
  llvm::Value* right = nullptr;
  if (wanted ? match(condition, m_LogicalAnd(pattern::m_Value(left), pattern::m_Value(right)))
             : match(condition, m_LogicalOr(pattern::m_Value(left), pattern::m_Value(right)))) {
    return prove(left, wanted, last, analyses, only_ask) &&
           prove(right, wanted, last, analyses, only_ask);
  }
  const auto* test = llvm::dyn_cast<llvm::ICmpInst>(condition);
  if (test == nullptr || !test->getOperand(0)->getType()->isIntegerTy(64)) return false;

  llvm::ScalarEvolution& evolution = analyses.evolution;
  const llvm::Loop* loop = analyses.loops.getLoopFor(header_);
  CmpInst::Predicate predicate = wanted ? test->getPredicate() : test->getInversePredicate();
  const SCEV* index = evolution.getSCEV(test->getOperand(0));
  const SCEV* bound = evolution.getSCEV(test->getOperand(1));
  if (!evolution.isLoopInvariant(bound, loop)) {
    std::swap(index, bound);
    predicate = CmpInst::getSwappedPredicate(predicate);
  }
  const auto* steps = llvm::dyn_cast<llvm::SCEVAddRecExpr>(index);
  if (steps == nullptr || steps->getLoop() != loop || !steps->isAffine() ||
      !evolution.isLoopInvariant(bound, loop) || predicate == CmpInst::ICMP_EQ) {
    return false;
  }

  llvm::Instruction* here = blocks_.back()->getTerminator();
  llvm::SCEVExpander expander(evolution, here->getModule()->getDataLayout(), "preflight");
  std::vector<llvm::Value*> parts;
  for (const SCEV* part : {steps->getStart(), steps->getStepRecurrence(evolution), last, bound}) {
    if (!expander.isSafeToExpandAt(part, here)) return false;
    if (!only_ask) parts.push_back(expander.expandCodeFor(part, ir_.getInt64Ty(), here));
  }
  if (only_ask) return true;
  ranges_hold_ = ir_.CreateAnd(ranges_hold_,
                               holds_throughout(predicate, parts[0], parts[1], parts[2], parts[3]));
  return true;
}

/// An index is checked against a length. So one test of the lowest index serves, against a limit
/// that all the accesses to that array with that step share.
llvm::Value* Preflight::stays_below(llvm::Value* first, llvm::Value* step, llvm::Value* last_round,
                                    llvm::Value* bound) {
  const auto fits = [&](llvm::Value* lowest, llvm::Value* distance) {
    return ir_.CreateICmpULT(lowest,
                             ir_.CreateBinaryIntrinsic(llvm::Intrinsic::usub_sat, bound, distance));
  };
  const auto* stride = llvm::dyn_cast<llvm::ConstantInt>(step);
  if (stride != nullptr && stride->isOne()) return fits(first, last_round);

  llvm::Value* product =
      ir_.CreateBinaryIntrinsic(llvm::Intrinsic::smul_with_overflow, step, last_round);
  llvm::Value* span = ir_.CreateExtractValue(product, 0);
  llvm::Value* is_wrong =
      ir_.CreateOr(ir_.CreateExtractValue(product, 1), ir_.CreateIsNeg(last_round));
  llvm::Value* descends = ir_.CreateIsNeg(step);
  llvm::Value* distance = ir_.CreateSelect(descends, ir_.CreateNeg(span), span);
  return fits(ir_.CreateAdd(first, ir_.CreateSelect(descends, span, ir_.getInt64(0))),
              ir_.CreateSelect(is_wrong, ir_.getInt64(UINT64_MAX), distance));
}

/// If the first and the last index are not negative, and the distance between them does not
/// overflow, the others lie between them. Then a comparison that holds at both ends holds for all.
llvm::Value* Preflight::holds_throughout(CmpInst::Predicate predicate, llvm::Value* first,
                                         llvm::Value* step, llvm::Value* last_round,
                                         llvm::Value* bound) {
  if (predicate == CmpInst::ICMP_ULT) return stays_below(first, step, last_round, bound);
  llvm::Value* product =
      ir_.CreateBinaryIntrinsic(llvm::Intrinsic::smul_with_overflow, step, last_round);
  llvm::Value* last = ir_.CreateAdd(first, ir_.CreateExtractValue(product, 0));
  const auto at_both_ends = [&](CmpInst::Predicate test) {
    return ir_.CreateAnd(ir_.CreateICmp(test, first, bound), ir_.CreateICmp(test, last, bound));
  };
  llvm::Value* holds =
      predicate != CmpInst::ICMP_NE
          ? at_both_ends(predicate)
          : ir_.CreateOr(at_both_ends(CmpInst::ICMP_SLT), at_both_ends(CmpInst::ICMP_SGT));
  return ir_.CreateAnd({holds, ir_.CreateIsNotNeg(ir_.CreateOr({first, last, last_round})),
                        ir_.CreateNot(ir_.CreateExtractValue(product, 1))});
}

}  // namespace lqc::jit
