#include "jit/passes/recurrences.hpp"

#include <llvm/IR/IRBuilder.h>

#include <optional>

namespace lqc::jit {
namespace {

constexpr int kMaxLaneDepth = 6;

std::optional<unsigned> lane_at(const llvm::Value* index) {
  const auto* constant = llvm::dyn_cast<llvm::ConstantInt>(index);
  return constant != nullptr ? std::optional<unsigned>(constant->getZExtValue()) : std::nullopt;
}

/// Follows one lane of a vector back to the scalars that it was made from.
class LaneTracer {
 public:
  explicit LaneTracer(llvm::Instruction* before) : ir_(before) {}

  /// Null if the lane has another origin.
  llvm::Value* trace(llvm::Value* vector, unsigned lane, int depth) {
    if (auto* constant = llvm::dyn_cast<llvm::Constant>(vector)) {
      return constant->getAggregateElement(lane);
    }
    if (depth == kMaxLaneDepth) return nullptr;
    if (auto* insert = llvm::dyn_cast<llvm::InsertElementInst>(vector)) {
      const std::optional<unsigned> at = lane_at(insert->getOperand(2));
      if (!at) return nullptr;
      return *at == lane ? insert->getOperand(1) : trace(insert->getOperand(0), lane, depth + 1);
    }
    if (auto* shuffle = llvm::dyn_cast<llvm::ShuffleVectorInst>(vector)) {
      const int source = shuffle->getMaskValue(lane);
      const auto* type = llvm::dyn_cast<llvm::FixedVectorType>(shuffle->getOperand(0)->getType());
      if (source < 0 || type == nullptr) return nullptr;
      const auto at = static_cast<unsigned>(source);
      const unsigned width = type->getNumElements();
      return trace(shuffle->getOperand(at / width), at % width, depth + 1);
    }
    auto* operation = llvm::dyn_cast<llvm::BinaryOperator>(vector);
    if (operation == nullptr || operation->isIntDivRem()) return nullptr;
    llvm::Value* left = trace(operation->getOperand(0), lane, depth + 1);
    llvm::Value* right = left ? trace(operation->getOperand(1), lane, depth + 1) : nullptr;
    return right != nullptr ? ir_.CreateBinOp(operation->getOpcode(), left, right) : nullptr;
  }

 private:
  llvm::IRBuilder<> ir_;
};

}  // namespace

void keep_recurrences_scalar(llvm::Function& function) {
  for (llvm::BasicBlock& block : function) {
    for (llvm::PHINode& phi : block.phis()) {
      if (!phi.getType()->isIntegerTy()) continue;
      for (llvm::Value* incoming : phi.incoming_values()) {
        auto* extract = llvm::dyn_cast<llvm::ExtractElementInst>(incoming);
        if (extract == nullptr) continue;
        const auto* type = llvm::dyn_cast<llvm::FixedVectorType>(extract->getVectorOperandType());
        const std::optional<unsigned> lane = lane_at(extract->getIndexOperand());
        if (type == nullptr || !lane || *lane >= type->getNumElements()) continue;
        // What is left unused, here or by a trace that fails, gets no machine code.
        llvm::Value* scalar = LaneTracer(extract).trace(extract->getVectorOperand(), *lane, 0);
        if (scalar != nullptr) extract->replaceAllUsesWith(scalar);
      }
    }
  }
}

}  // namespace lqc::jit
