#include "jit/passes/small_arrays.hpp"

#include <llvm/ADT/SetVector.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/PatternMatch.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include <algorithm>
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
    // `note` adds to the names.
    for (std::size_t next = 0; next < names.size();) {
      llvm::Instruction* name = names[next++];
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
  std::vector<llvm::ICmpInst*> tests;  ///< For null, as after the allocation.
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
    } else if (auto* test = llvm::dyn_cast<llvm::ICmpInst>(&use)) {
      tests.push_back(test);
    } else if (auto* load = llvm::dyn_cast<llvm::LoadInst>(&use)) {
      counts.push_back(load);
    } else if (auto* store = llvm::dyn_cast<llvm::StoreInst>(&use)) {
      may_be_shared = may_be_shared || may_raise_count(store->getValueOperand());
      return store->getValueOperand() != &name;
    } else {
      return is_part_of_header(use);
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

std::uint64_t number_in(const llvm::Value* constant) {
  return llvm::cast<llvm::ConstantInt>(constant)->getZExtValue();
}

/// Moves one array to the frame: its header, and its elements if there is room for them.
class LocalArray {
 public:
  /// The service is a constant.
  explicit LocalArray(llvm::CallInst& allocation)
      : allocation_(allocation),
        maker_(*local::as_object<const local::Service>(
                    number_in(llvm::cast<llvm::User>(allocation.getArgOperand(1))->getOperand(0)))
                    ->maker),
        element_(*maker_.array->element()),
        length_(allocation.getArgOperand(2)),
        is_fixed_(llvm::isa<llvm::ConstantInt>(length_)),
        room_(is_fixed_ ? number_in(length_) : kMaxLocalBytes / std::max(element_.stride, 1U)),
        ir_(allocation.getContext()) {}

  bool move_to_frame(Lengths lengths) {
    if (is_fixed_ != (lengths == Lengths::Constant) || !suits() || !uses_.find(allocation_))
      return false;
    const auto is_of_allocation = [&](const llvm::ICmpInst* test) {
      return test->getOperand(0) == &allocation_;
    };
    if (!is_fixed_ && !llvm::all_of(uses_.tests, is_of_allocation)) return false;
    llvm::Value* header = new_words(header_word(Part::Capacity) + 1);
    llvm::Value* data = new_words(room_ * element_.stride / sizeof(local::Word) + 1);
    ir_.SetInsertPoint(&allocation_);
    if (is_fixed_) {
      set_elements(data);
      for (llvm::CallInst* end : uses_.ends) release_instead(*end, data, object_words());
    } else {
      data = choose_data(data);
    }
    set_header(header, data);

    for (llvm::CallInst* settling : uses_.settlings) settling->eraseFromParent();
    for (llvm::LoadInst* count : uses_.counts) {
      if (!uses_.may_be_shared) count->replaceAllUsesWith(ir_.getInt64(1));
    }
    for (llvm::Instruction* name : uses_.names) name->replaceAllUsesWith(header);
    for (llvm::Instruction* name : uses_.names) name->eraseFromParent();
    return true;
  }

 private:
  using Part = Region::Part;

  bool suits() const {
    const bool is_full = allocation_.getArgOperand(3) == length_;
    if (!is_fixed_) return is_full && !maker_.fills && !element_.has_objects();
    return (is_full || maker_.fills) && room_ <= kMaxLocalLength &&
           room_ * element_.stride <= kMaxLocalBytes &&
           room_ * element_.layout.objects.size() <= kMaxLocalObjects;
  }

  llvm::Value* new_words(std::uint64_t count) const {
    llvm::BasicBlock& entry = allocation_.getFunction()->getEntryBlock();
    llvm::IRBuilder<> ir(&entry, entry.begin());
    return ir.CreateAlloca(llvm::ArrayType::get(ir.getInt64Ty(), count));
  }

  std::vector<std::uint32_t> object_words() const {
    std::vector<std::uint32_t> words;
    for (std::uint32_t i = 0; i < room_; ++i) {
      for (const std::uint32_t word : element_.layout.objects) {
        words.push_back(i * element_.words + word);
      }
    }
    return words;
  }

  void store(llvm::Value* value, llvm::Value* base, std::uint64_t index, const Region& region) {
    llvm::Value* place = ir_.CreateConstInBoundsGEP1_64(value->getType(), base, index);
    set_region(*ir_.CreateStore(value, place), region);
  }

  /// Only C++ reads the rest, and the array never gets there.
  void set_header(llvm::Value* header, llvm::Value* data) {
    const local::Word shape = local::to_word(&element_);
    ir_.SetInsertPoint(&allocation_);
    store(ir_.getInt64(1), header, 0, {Part::References});
    store(data, header, header_word(Part::Data), {Part::Data, shape});
    for (const Part part : {Part::Length, Part::Capacity}) {
      store(length_, header, header_word(part), {part, shape});
    }
  }

  void set_elements(llvm::Value* data) {
    const local::Word shape = local::to_word(&element_);
    for (const std::uint32_t word : object_words()) {
      store(llvm::ConstantPointerNull::get(ir_.getPtrTy()), data, word,
            {Part::Element, shape, word % element_.words, element_.stride});
    }
    for (std::uint64_t i = 0; maker_.fills && i < room_; ++i) {
      store(
          ir_.CreateTrunc(allocation_.getArgOperand(3), ir_.getIntNTy(element_.stride * CHAR_BIT)),
          data, i, {Part::Element, shape, 0, element_.stride});
    }
  }

  /// Too many elements are those of an array on the heap, which is made and freed as before.
  llvm::Value* choose_data(llvm::Value* in_frame) {
    llvm::BasicBlock* before = allocation_.getParent();
    llvm::Value* is_long = ir_.CreateICmpUGT(length_, ir_.getInt64(room_));
    ir_.SetInsertPoint(llvm::SplitBlockAndInsertIfThen(is_long, &allocation_, false));
    auto* on_heap = llvm::cast<llvm::CallInst>(ir_.Insert(allocation_.clone()));
    unmark(*on_heap, ColdCall::NewArray);
    // The context stands in for any object that is not null, here one to read when there is no
    // memory.
    llvm::Value* readable =
        ir_.CreateSelect(ir_.CreateIsNull(on_heap), allocation_.getArgOperand(0), on_heap);
    llvm::LoadInst* far = ir_.CreateLoad(
        ir_.getPtrTy(),
        ir_.CreateConstInBoundsGEP1_64(ir_.getInt64Ty(), readable, header_word(Part::Data)));
    set_region(*far, {Part::Data, local::to_word(&element_)});

    ir_.SetInsertPoint(&allocation_);
    const auto either = [&](llvm::Value* if_short, llvm::Value* if_long) {
      llvm::PHINode* phi = ir_.CreatePHI(ir_.getPtrTy(), 2);
      phi->addIncoming(if_short, before);
      phi->addIncoming(if_long, on_heap->getParent());
      return phi;
    };
    llvm::Value* data = either(in_frame, far);
    llvm::Value* owner = either(llvm::ConstantPointerNull::get(ir_.getPtrTy()), on_heap);
    llvm::Value* outcome = either(allocation_.getArgOperand(0), on_heap);
    for (llvm::ICmpInst* test : uses_.tests) test->setOperand(0, outcome);
    for (llvm::CallInst* end : uses_.ends) {
      end->setArgOperand(0, owner);
      end->moveBefore(llvm::SplitBlockAndInsertIfThen(is_long, end, false));
    }
    return data;
  }

  llvm::CallInst& allocation_;
  const local::Service::ArrayMaker& maker_;
  const local::Shape& element_;
  llvm::Value* length_;
  bool is_fixed_;
  std::uint64_t room_;  ///< For how many elements.
  llvm::IRBuilder<> ir_;
  ArrayUses uses_;
};

}  // namespace

bool keep_arrays_local(llvm::Function& function, Lengths lengths) {
  std::vector<llvm::CallInst*> allocations;
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    if (!is_marked(instruction, ColdCall::NewArray)) continue;
    auto* call = llvm::cast<llvm::CallInst>(&instruction);
    // LLVM may have merged the allocations of two branches.
    if (llvm::isa<llvm::ConstantExpr>(call->getArgOperand(1))) allocations.push_back(call);
  }
  if (lengths == Lengths::Variable && !allocations.empty()) {
    // Elsewhere the second way would not repay its code, or the stack that it takes in a recursion.
    const llvm::DominatorTree dominators(function);
    const llvm::LoopInfo loops(dominators);
    std::erase_if(allocations, [&](const llvm::CallInst* call) {
      return loops.getLoopFor(call->getParent()) == nullptr;
    });
  }
  bool has_changed = false;
  for (llvm::CallInst* allocation : allocations) {
    has_changed = LocalArray(*allocation).move_to_frame(lengths) || has_changed;
  }
  return has_changed;
}

}  // namespace lqc::jit
