#pragma once

#include <llvm/Analysis/AssumptionCache.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Analysis/ScalarEvolution.h>
#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>

#include <optional>
#include <utility>
#include <vector>

#include "jit/marks.hpp"

namespace lqc::jit {

/// The analyses of a function as it is now.
struct Analyses {
  explicit Analyses(llvm::Function& function);

  llvm::DominatorTree dominators;
  llvm::LoopInfo loops;
  llvm::AssumptionCache assumptions;
  llvm::TargetLibraryInfoImpl library_functions;
  llvm::TargetLibraryInfo library;
  llvm::ScalarEvolution evolution;
};

/// Whether going to this block means to report a bad index or the like.
bool reports_fault(const llvm::BasicBlock* block);

/// The tests that run before the fast version of a loop. It moves work out of that loop and into
/// itself, and goes to `slow` when a test fails.
class Preflight {
 public:
  /// `entry` only jumps to `header`.
  Preflight(llvm::BasicBlock* entry, llvm::BasicBlock* header, llvm::BasicBlock* slow);

  /// Moves out what is the same in every round, and the checks whose index steps evenly.
  void hoist();
  /// Moves out only the first. The loop may have others within it.
  void hoist_values();
  void require(llvm::Value* condition, bool wanted = true);
  /// Whether `value` is computed before the loop.
  bool is_outside(const llvm::Value* value) const;

  int removed_checks() const { return removed_checks_; }
  /// Whether it tests what the loop might never come to. If not, the slow loop is bound to fail.
  bool may_fail_needlessly() const { return may_fail_needlessly_; }
  const std::vector<llvm::BasicBlock*>& blocks() const { return blocks_; }

 private:
  /// A branch that leaves the loop to report a fault, unless `condition` is `passes_if`.
  struct Check {
    llvm::BranchInst* branch = nullptr;
    llvm::Value* condition = nullptr;
    bool passes_if = true;
  };
  /// A block that leaves the loop after at most `rounds` complete rounds.
  struct Limit {
    llvm::BasicBlock* block = nullptr;
    const llvm::SCEV* rounds = nullptr;
  };

  /// Whether the first round reaches a block.
  enum class Reach : std::uint8_t { Perhaps, Surely };

  void analyse(Analyses& analyses);
  std::optional<Check> check_in(llvm::BasicBlock* block) const;
  void remove(const Check& check, const Analyses& analyses);

  bool hoist_invariants(const Analyses& analyses);
  bool hoist(llvm::Instruction& instruction, Reach reach);
  bool is_left_alone(llvm::LoadInst& load, const Region& region,
                     std::vector<llvm::Value*>& others) const;
  bool make_safe(llvm::LoadInst& load, const Region& region, Reach reach);

  bool is_guarded(const Check& check, Analyses& analyses) const;
  bool hoist_ranges(Analyses& analyses);
  std::optional<Limit> find_limit(Analyses& analyses) const;
  /// Adds tests that show `condition` to be `wanted` in each of the rounds 0 to `last`.
  bool prove(llvm::Value* condition, bool wanted, const llvm::SCEV* last, Analyses& analyses,
             bool only_ask);
  llvm::Value* stays_below(llvm::Value* first, llvm::Value* step, llvm::Value* last_round,
                           llvm::Value* bound);
  llvm::Value* holds_throughout(llvm::CmpInst::Predicate predicate, llvm::Value* first,
                                llvm::Value* step, llvm::Value* last_round, llvm::Value* bound);

  llvm::BasicBlock* header_;
  llvm::BasicBlock* slow_;
  std::vector<llvm::BasicBlock*> blocks_;
  llvm::IRBuilder<> ir_;  ///< At the end of the last of `blocks_`.
  llvm::Value* ranges_hold_ = nullptr;
  int removed_checks_ = 0;
  bool may_fail_needlessly_ = false;

  std::vector<llvm::BasicBlock*> body_;  ///< Each block comes after those that lead to it.
  llvm::SmallPtrSet<const llvm::BasicBlock*, 16> in_body_;
  llvm::BasicBlock* latch_ = nullptr;
  llvm::SmallPtrSet<const llvm::Value*, 8> readable_;  ///< Objects that are known not to be null.
  std::vector<std::pair<Region, llvm::Instruction*>> writes_;
  bool writes_anything_ = false;
};

}  // namespace lqc::jit
