#include "jit/marks.hpp"

#include <llvm/IR/MDBuilder.h>

#include <array>
#include <string>

namespace lqc::jit {
namespace {

constexpr std::array<llvm::StringLiteral, 5> kColdCallNames{"lqc-fault", "lqc-copy", "lqc-counting",
                                                            "lqc-new-closure", "lqc-new-array"};

}  // namespace

// A region is a type for type-based alias analysis, which LLVM carries through its passes. The
// type's name holds the four numbers.
void set_region(llvm::Instruction& access, const Region& region) {
  std::string name;
  for (const std::uint64_t number :
       {static_cast<std::uint64_t>(region.part), region.shape, region.word, region.stride}) {
    name += std::to_string(number) + ' ';
  }
  llvm::MDBuilder metadata(access.getContext());
  llvm::MDNode* type = metadata.createTBAAScalarTypeNode(name, metadata.createTBAARoot("lqc"));
  access.setMetadata(llvm::LLVMContext::MD_tbaa, metadata.createTBAAStructTagNode(type, type, 0));
}

std::optional<Region> region_of(const llvm::Instruction& access) {
  const llvm::MDNode* tag = access.getMetadata(llvm::LLVMContext::MD_tbaa);
  if (tag == nullptr) return std::nullopt;
  const auto* type = llvm::cast<llvm::MDNode>(tag->getOperand(1));
  llvm::StringRef name = llvm::cast<llvm::MDString>(type->getOperand(0))->getString();
  std::array<std::uint64_t, 4> numbers{};
  for (std::uint64_t& number : numbers) {
    if (name.consumeInteger(10, number) || !name.consume_front(" ")) return std::nullopt;
  }
  return Region{static_cast<Region::Part>(numbers[0]), numbers[1], numbers[2], numbers[3]};
}

void set_count_range(llvm::LoadInst& load, std::uint64_t least) {
  constexpr std::uint64_t kCountLimit = std::uint64_t{1} << 62U;
  load.setMetadata(llvm::LLVMContext::MD_range,
                   llvm::MDBuilder(load.getContext()).createRange({64, least}, {64, kCountLimit}));
}

void mark(llvm::CallInst& call, ColdCall kind) {
  call.addFnAttr(
      llvm::Attribute::get(call.getContext(), kColdCallNames[static_cast<std::size_t>(kind)]));
}

void unmark(llvm::CallInst& call, ColdCall kind) {
  call.setAttributes(call.getAttributes().removeFnAttribute(
      call.getContext(), kColdCallNames[static_cast<std::size_t>(kind)]));
}

bool is_marked(const llvm::Instruction& instruction, ColdCall kind) {
  const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  return call != nullptr && call->hasFnAttr(kColdCallNames[static_cast<std::size_t>(kind)]);
}

const llvm::Value* copied_array(const llvm::Instruction& instruction) {
  // The call that settles the counts has the same mark, and gives nothing.
  if (!is_marked(instruction, ColdCall::Copy) || instruction.getType()->isVoidTy()) return nullptr;
  return llvm::cast<llvm::CallInst>(instruction).getArgOperand(1);
}

}  // namespace lqc::jit
