#include "jit/passes/small_arrays.hpp"

#include <llvm/ADT/SetVector.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/PatternMatch.h>

#include <climits>
#include <vector>

#include "jit/counting.hpp"
#include "jit/marks.hpp"
#include "local/bytecode/bytecode.hpp"

namespace lqc::jit {
namespace {

constexpr std::uint64_t kMaxLocalLength = 32;
constexpr std::uint64_t kMaxLocalBytes = 256;
/// Each costs a release wherever the array ends.
constexpr std::uint64_t kMaxLocalObjects = 8;

/// What a function does with one new array.
class ArrayUses {
 public:
  /// False if the array must be on the heap.
  bool find(llvm::CallInst& allocation) {
    names.insert(&allocation);
    for (std::size_t i = 0; i < names.size(); ++i) {
      llvm::Instruction* name = names[i];
      if (!llvm::all_of(name->users(), [&](llvm::User* user) { return note(*name, *user); })) {
        return false;
      }
    }
    // If the count stays at 1, no copy is ever made, and all the names are of one array.
    const bool has_copies =
        llvm::any_of(names, [](const auto* name) { return copied_array(*name); });
    return !(has_copies && may_be_shared) && joins_nothing_else(allocation);
  }

  /// The allocation, the copies that a write makes if it is shared, and the phis that join them.
  llvm::SmallSetVector<llvm::Instruction*, 8> names;
  std::vector<llvm::CallInst*> ends;
  std::vector<llvm::CallInst*> settlings;  ///< The second steps of the copies.
  std::vector<llvm::LoadInst*> counts;
  bool may_be_shared = false;

 private:
  bool note(llvm::Instruction& name, llvm::User& user) {
    auto& use = llvm::cast<llvm::Instruction>(user);
    if (llvm::isa<llvm::PHINode>(use) || copied_array(use) != nullptr) {
      names.insert(&use);
    } else if (is_marked(use, ColdCall::Copy)) {
      settlings.push_back(llvm::cast<llvm::CallInst>(&use));
    } else if (is_marked(use, ColdCall::Counting)) {
      ends.push_back(llvm::cast<llvm::CallInst>(&use));
    } else if (auto* load = llvm::dyn_cast<llvm::LoadInst>(&use)) {
      counts.push_back(load);
    } else if (auto* store = llvm::dyn_cast<llvm::StoreInst>(&use)) {
      may_be_shared = may_be_shared || may_raise_count(store->getValueOperand());
      return store->getValueOperand() != &name;
    } else {
      return llvm::isa<llvm::ICmpInst>(use) || is_part_of_header(use);
    }
    return true;
  }

  static bool may_raise_count(llvm::Value* count) {
    namespace pattern = llvm::PatternMatch;
    return !match(count, pattern::m_One()) &&
           !match(count, m_Add(pattern::m_Load(pattern::m_Value()), pattern::m_AllOnes()));
  }

  static bool is_part_of_header(const llvm::Instruction& use) {
    const auto* part = llvm::dyn_cast<llvm::GetElementPtrInst>(&use);
    return part != nullptr && part->hasAllConstantIndices() && !part->hasAllZeroIndices() &&
           llvm::all_of(part->users(), [&](const llvm::User* access) {
             return llvm::getLoadStorePointerOperand(access) == part;
           });
  }

  /// A phi that the allocation dominates cannot hold the array of an earlier round of a loop, so
  /// all rounds can use one place.
  bool joins_nothing_else(llvm::CallInst& allocation) const {
    if (names.size() == 1) return true;
    const llvm::DominatorTree dominators(*allocation.getFunction());
    const auto is_own = [&](llvm::Value* value) {
      auto* name = llvm::dyn_cast<llvm::Instruction>(value);
      return name != nullptr ? names.contains(name) : llvm::isa<llvm::UndefValue>(value);
    };
    return llvm::all_of(names, [&](const llvm::Instruction* name) {
      const auto* phi = llvm::dyn_cast<llvm::PHINode>(name);
      return phi == nullptr ||
             (dominators.properlyDominates(allocation.getParent(), phi->getParent()) &&
              llvm::all_of(phi->incoming_values(), is_own));
    });
  }
};

class LocalArray {
 public:
  /// The service and the length are constants.
  explicit LocalArray(llvm::CallInst& allocation)
      : allocation_(allocation),
        maker_(*local::as_object<const local::Service>(
                    number_in(llvm::cast<llvm::User>(allocation.getArgOperand(1))->getOperand(0)))
                    ->maker),
        element_(*maker_.array->element()),
        length_(number_in(allocation.getArgOperand(2))) {}

  bool move_to_frame() {
    ArrayUses uses;
    if (!is_small() || !uses.find(allocation_)) return false;
    llvm::BasicBlock& entry = allocation_.getFunction()->getEntryBlock();
    llvm::IRBuilder<> ir(&entry, entry.begin());
    const auto new_words = [&](std::uint64_t count) {
      return ir.CreateAlloca(llvm::ArrayType::get(ir.getInt64Ty(), count));
    };
    llvm::Value* header = new_words(header_word(Region::Part::Capacity) + 1);
    llvm::Value* data = new_words(length_ * element_.stride / sizeof(local::Word) + 1);
    ir.SetInsertPoint(&allocation_);
    initialise(ir, header, data);

    for (llvm::CallInst* settling : uses.settlings) settling->eraseFromParent();
    for (llvm::CallInst* end : uses.ends) release_instead(*end, data, object_words());
    for (llvm::LoadInst* count : uses.counts) {
      if (!uses.may_be_shared) count->replaceAllUsesWith(ir.getInt64(1));
    }
    for (llvm::Instruction* name : uses.names) name->replaceAllUsesWith(header);
    for (llvm::Instruction* name : uses.names) name->eraseFromParent();
    return true;
  }

 private:
  static std::uint64_t number_in(const llvm::Value* constant) {
    return llvm::cast<llvm::ConstantInt>(constant)->getZExtValue();
  }

  bool is_small() const {
    return length_ <= kMaxLocalLength && length_ * element_.stride <= kMaxLocalBytes &&
           length_ * element_.layout.objects.size() <= kMaxLocalObjects &&
           (maker_.fills || allocation_.getArgOperand(3) == allocation_.getArgOperand(2));
  }

  std::vector<std::uint32_t> object_words() const {
    std::vector<std::uint32_t> words;
    for (std::uint32_t i = 0; i < length_; ++i) {
      for (const std::uint32_t word : element_.layout.objects) {
        words.push_back(i * element_.words + word);
      }
    }
    return words;
  }

  /// Only C++ reads the rest of the header, and the array never gets there.
  void initialise(llvm::IRBuilder<>& ir, llvm::Value* header, llvm::Value* data) const {
    using Part = Region::Part;
    const local::Word shape = local::to_word(&element_);
    const auto store = [&](llvm::Value* value, llvm::Value* base, std::uint64_t index,
                           const Region& region) {
      llvm::Value* place = ir.CreateConstInBoundsGEP1_64(value->getType(), base, index);
      set_region(*ir.CreateStore(value, place), region);
    };
    store(ir.getInt64(1), header, 0, {Part::References});
    store(data, header, header_word(Part::Data), {Part::Data, shape});
    for (const Part part : {Part::Length, Part::Capacity}) {
      store(ir.getInt64(length_), header, header_word(part), {part, shape});
    }
    for (const std::uint32_t word : object_words()) {
      store(llvm::ConstantPointerNull::get(ir.getPtrTy()), data, word,
            {Part::Element, shape, word % element_.words, element_.stride});
    }
    for (std::uint64_t i = 0; maker_.fills && i < length_; ++i) {
      store(ir.CreateTrunc(allocation_.getArgOperand(3), ir.getIntNTy(element_.stride * CHAR_BIT)),
            data, i, {Part::Element, shape, 0, element_.stride});
    }
  }

  llvm::CallInst& allocation_;
  const local::Service::ArrayMaker& maker_;
  const local::Shape& element_;
  std::uint64_t length_;
};

}  // namespace

bool keep_arrays_local(llvm::Function& function) {
  std::vector<llvm::CallInst*> allocations;
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    if (!is_marked(instruction, ColdCall::NewArray)) continue;
    auto* call = llvm::cast<llvm::CallInst>(&instruction);
    if (llvm::isa<llvm::ConstantExpr>(call->getArgOperand(1)) &&
        llvm::isa<llvm::ConstantInt>(call->getArgOperand(2))) {
      allocations.push_back(call);
    }
  }
  bool has_changed = false;
  for (llvm::CallInst* allocation : allocations) {
    has_changed = LocalArray(*allocation).move_to_frame() || has_changed;
  }
  return has_changed;
}

}  // namespace lqc::jit
