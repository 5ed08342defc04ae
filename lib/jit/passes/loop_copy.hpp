#pragma once

#include <llvm/Transforms/Utils/ValueMapper.h>

#include <vector>

#include "jit/passes/preflight.hpp"

namespace lqc::jit {

/// Puts a function's loops in the form that LoopCopy needs, where that can be done.
void simplify_loops(Analyses& analyses);

/// In instructions, with the loops within it.
std::size_t size_of(const llvm::Loop& loop);

/// Lays out `entry`, which goes to a preflight and a fast copy of a loop, or to `slow_entry` and
/// the original.
struct LoopCopy {
  /// The loop is in simplified and closed SSA form.
  explicit LoopCopy(const llvm::Loop& loop);

  /// Makes a copy and points `entry` at it. The preflight has no tests yet.
  Preflight& begin(llvm::ValueToValueMapTy& map);
  /// Undoes `begin`.
  void discard();

  llvm::BasicBlock* header;
  llvm::BasicBlock* entry;
  llvm::BasicBlock* slow_entry;
  llvm::SmallVector<llvm::BasicBlock*> copies;

 private:
  std::vector<llvm::BasicBlock*> blocks_;
  llvm::SmallVector<llvm::BasicBlock*> exits_;
  std::optional<Preflight> preflight_;
};

}  // namespace lqc::jit
