#include "jit/passes/prefetching.hpp"

#include <llvm/Analysis/ScalarEvolutionExpressions.h>
#include <llvm/IR/IntrinsicInst.h>

#include <algorithm>
#include <vector>

#include "jit/passes/preflight.hpp"

namespace lqc::jit {
namespace {

// In bytes.
/// Far enough to cover a trip to memory. More would waste more at the end of each row of a slice.
constexpr std::int64_t kPrefetchDistance = 1024;
/// A stream of bytes asks little of the memory, and one with longer steps skips what is fetched.
constexpr std::int64_t kLeastStreamStep = 4;
constexpr std::int64_t kGreatestStreamStep = 128;
constexpr std::int64_t kLeastVectorStep = 32;

/// A loop with more has no registers to spare.
constexpr std::size_t kMostStreams = 12;

struct Stream {
  llvm::Instruction* access = nullptr;
  const llvm::SCEV* address = nullptr;
  std::int64_t step = 0;
};

class StreamFinder {
 public:
  StreamFinder(const llvm::Loop& loop, llvm::ScalarEvolution& evolution)
      : loop_(loop), evolution_(evolution) {}

  /// Those that are worth a prefetch.
  std::vector<Stream> run() && {
    for (llvm::BasicBlock* block : loop_.blocks()) {
      for (llvm::Instruction& instruction : *block) {
        // Beside a call, the wait for memory counts for little.
        if (llvm::isa<llvm::CallInst>(instruction) && !llvm::isa<llvm::IntrinsicInst>(instruction))
          return {};
        if (llvm::Value* pointer = llvm::getLoadStorePointerOperand(&instruction)) {
          note(instruction, evolution_.getSCEV(pointer));
        }
        if (streams_.size() > kMostStreams) return {};
      }
    }
    if (!looks_up_) {
      std::erase_if(streams_, [](const Stream& stream) { return stream.step < kLeastVectorStep; });
    }
    return std::move(streams_);
  }

 private:
  void note(llvm::Instruction& access, const llvm::SCEV* address) {
    const auto* stepping = llvm::dyn_cast<llvm::SCEVAddRecExpr>(address);
    if (stepping == nullptr || stepping->getLoop() != &loop_) {
      looks_up_ = looks_up_ || has_loaded_part(address);
      return;
    }
    const auto* step = llvm::dyn_cast<llvm::SCEVConstant>(stepping->getStepRecurrence(evolution_));
    if (step == nullptr) return;
    const Stream found{&access, address, step->getAPInt().getSExtValue()};
    if (found.step < kLeastStreamStep || found.step > kGreatestStreamStep) return;
    const auto covers = [&](const Stream& known) { return are_close(known.address, address); };
    if (std::ranges::none_of(streams_, covers)) streams_.push_back(found);
  }

  bool has_loaded_part(const llvm::SCEV* address) const {
    return llvm::SCEVExprContains(address, [&](const llvm::SCEV* part) {
      const auto* opaque = llvm::dyn_cast<llvm::SCEVUnknown>(part);
      const auto* load = opaque ? llvm::dyn_cast<llvm::LoadInst>(opaque->getValue()) : nullptr;
      return load != nullptr && load->getType()->isIntegerTy() && loop_.contains(load);
    });
  }

  bool are_close(const llvm::SCEV* a, const llvm::SCEV* b) const {
    const auto* gap = llvm::dyn_cast<llvm::SCEVConstant>(evolution_.getMinusSCEV(a, b));
    return gap != nullptr && gap->getAPInt().abs().ult(kPrefetchDistance);
  }

  const llvm::Loop& loop_;
  llvm::ScalarEvolution& evolution_;
  std::vector<Stream> streams_;
  bool looks_up_ = false;
};

/// A prefetch cannot fail, so its address may lie past the end of the array.
void prefetch_ahead_of(llvm::Instruction& access) {
  constexpr unsigned kToRead = 0;
  constexpr unsigned kToFirstCache = 3;
  constexpr unsigned kData = 1;
  llvm::IRBuilder<> ir(&access);
  llvm::Value* ahead = ir.CreateConstGEP1_64(
      ir.getInt8Ty(), llvm::getLoadStorePointerOperand(&access), kPrefetchDistance);
  ir.CreateIntrinsic(llvm::Intrinsic::prefetch, {ahead->getType()},
                     {ahead, ir.getInt32(kToRead), ir.getInt32(kToFirstCache), ir.getInt32(kData)});
}

}  // namespace

void prefetch_streams(llvm::Function& function) {
  Analyses analyses(function);
  for (const llvm::Loop* loop : analyses.loops.getLoopsInPreorder()) {
    if (!loop->isInnermost()) continue;
    for (const Stream& stream : StreamFinder(*loop, analyses.evolution).run()) {
      prefetch_ahead_of(*stream.access);
    }
  }
}

}  // namespace lqc::jit
