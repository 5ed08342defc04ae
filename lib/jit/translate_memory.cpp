#include <llvm/Support/ModRef.h>

#include <stdexcept>

#include "jit/counting.hpp"
#include "jit/translator.hpp"

namespace lqc::jit {

using local::Fault;
using local::Op;
using local::Shape;
using local::WordKind;
using Part = Region::Part;

namespace {

static_assert(sizeof(local::Object) == header_word(Part::Length) * sizeof(local::Word));

Region element_region(const local::Instruction& instruction) {
  return {Part::Element, instruction.immediate, instruction.d,
          instruction.pointer<const Shape>()->stride};
}

}  // namespace

void Translator::access_memory(const Instruction& instruction) {
  const Register a = instruction.a;
  const local::Word element = instruction.immediate;
  switch (instruction.op) {
    case Op::Length:
      return set(a, load_header(get(instruction.b), Part::Length, element));
    case Op::Check: {
      Value* index = get(instruction.c);
      Value* length = load_header(get(instruction.b), Part::Length, element);
      return require(ir_.CreateICmpULT(index, length), instruction, Fault::BadIndex, index, length);
    }
    case Op::Load:
    case Op::Take: {
      Value* place = element_address(instruction);
      set(a, load_element(instruction, place));
      if (instruction.op == Op::Take) store_element(instruction, place, address(nullptr));
      return;
    }
    case Op::Store:
    case Op::Initialize: {
      Value* place = element_address(instruction);
      const bool releases = instruction.op == Op::Store && instruction.kind == WordKind::Object;
      Value* old = releases ? load_element(instruction, place) : nullptr;
      store_element(instruction, place, get(a));
      if (releases) release(old);
      return;
    }
    case Op::IsShared: {
      Value* is_shared =
          ir_.CreateICmpNE(load_references(ir_, get(instruction.b)), ir_.getInt64(1));
      return set(a, ir_.CreateZExt(is_shared, ir_.getInt64Ty()));
    }
    case Op::Unshare:
      return set(a, unshare(instruction, get(a), nullptr));
    case Op::UnshareElement: {
      Value* place = element_address(instruction);
      return set(a, unshare(instruction, load_element(instruction, place), place));
    }
    case Op::Grow:
      return grow(instruction);
    case Op::Shrink: {
      Value* length = load_header(get(a), Part::Length, element);
      require(ir_.CreateIsNotNull(length), instruction, Fault::EmptyArray);
      set(instruction.b, ir_.CreateNUWSub(length, ir_.getInt64(1)));
      return store_header(get(a), Part::Length, element, get(instruction.b));
    }
    case Op::Retract:
      return store_header(
          get(a), Part::Length, element,
          ir_.CreateNUWSub(load_header(get(a), Part::Length, element), get(instruction.b)));
    case Op::NewBox:
      return make_box(instruction);
    case Op::NewClosure: {
      llvm::CallInst* call = call_c(
          unit_.support.new_closure, ir_.getPtrTy(),
          {context_, address(instruction.pointer<const local::Instance>()), site_of(instruction)});
      mark(*call, ColdCall::NewClosure);
      return allocate(instruction, call);
    }
    case Op::Field:
      return set(
          a, load_in(word_address(get(instruction.b), instruction.c), type_of(a), {Part::Field}));
    case Op::TakeField: {
      Value* place = word_address(get(instruction.b), instruction.c);
      set(a, load_in(place, type_of(a), {Part::Field}));
      return store_in(place, address(nullptr), {Part::Field});
    }
    case Op::SetField:
      return store_in(word_address(get(instruction.b), instruction.c), get(a), {Part::Field});
    case Op::Retain:
      return emit_retain(ir_, get(a));
    case Op::Release:
      return release(get(a));
    default:
      throw std::logic_error("not an operation on memory");
  }
}

void Translator::annotate(llvm::Instruction& access, const Region& region) const {
  set_region(access, region);
  if (region.part == Part::Element && sweep_accesses_ != nullptr) {
    access.setMetadata(llvm::LLVMContext::MD_access_group, sweep_accesses_);
  }
}

/// Loads a whole word.
llvm::Value* Translator::load_in(Value* place, llvm::Type* type, const Region& region) {
  llvm::LoadInst* load = ir_.CreateLoad(type->isFloatTy() ? ir_.getInt64Ty() : type, place);
  annotate(*load, region);
  return from_word(load, type);
}

void Translator::store_in(Value* place, Value* value, const Region& region) {
  annotate(*ir_.CreateStore(as_word(value), place), region);
}

llvm::Value* Translator::load_header(Value* object, Part part, local::Word element) {
  llvm::Type* type =
      part == Part::Data ? static_cast<llvm::Type*>(ir_.getPtrTy()) : ir_.getInt64Ty();
  auto* load = llvm::cast<llvm::LoadInst>(
      load_in(word_address(object, header_word(part)), type, {part, element}));
  if (part != Part::Data) set_count_range(*load, 0);
  return load;
}

void Translator::store_header(Value* object, Part part, local::Word element, Value* value) {
  store_in(word_address(object, header_word(part)), value, {part, element});
}

llvm::Value* Translator::element_address(const Instruction& instruction) {
  const Shape& element = *instruction.pointer<const Shape>();
  Value* data = load_header(get(instruction.b), Part::Data, instruction.immediate);
  if (element.is_scalar()) {
    return ir_.CreateInBoundsGEP(c_type(element.kind), data, get(instruction.c));
  }
  return ir_.CreateInBoundsGEP(llvm::ArrayType::get(ir_.getInt64Ty(), element.words), data,
                               {get(instruction.c), ir_.getInt64(instruction.d)});
}

llvm::Value* Translator::load_element(const Instruction& instruction, Value* place) {
  const Shape& element = *instruction.pointer<const Shape>();
  if (!element.is_scalar()) {
    return load_in(place, type_of(instruction.a), element_region(instruction));
  }
  llvm::LoadInst* load = ir_.CreateLoad(c_type(element.kind), place);
  annotate(*load, element_region(instruction));
  return widen(load, element.kind);
}

void Translator::store_element(const Instruction& instruction, Value* place, Value* value) {
  const Shape& element = *instruction.pointer<const Shape>();
  if (!element.is_scalar()) return store_in(place, value, element_region(instruction));
  annotate(*ir_.CreateStore(narrow(value, element.kind), place), element_region(instruction));
}

/// A copy also goes to `place`, if there is one.
llvm::Value* Translator::unshare(const Instruction& instruction, Value* array, Value* place) {
  Block* shared = branch_off(ir_.CreateICmpEQ(load_references(ir_, array), ir_.getInt64(1)));
  Block* done = ir_.GetInsertBlock();
  llvm::PHINode* result = ir_.CreatePHI(ir_.getPtrTy(), 2);
  result->addIncoming(array, shared->getSinglePredecessor());

  ir_.SetInsertPoint(shared);
  llvm::CallInst* copy =
      call_c(unit_.support.copy, ir_.getPtrTy(), {context_, array, site_of(instruction)});
  copy->setMemoryEffects(llvm::MemoryEffects::readOnly() |
                         llvm::MemoryEffects::inaccessibleMemOnly());
  copy->addRetAttr(llvm::Attribute::NoAlias);
  mark(*copy, ColdCall::Copy);
  leave_unless(ir_.CreateIsNotNull(copy));
  llvm::CallInst* settle = call_c(unit_.support.settle_copy, ir_.getVoidTy(), {array});
  set_region(*settle, {Part::References});
  mark(*settle, ColdCall::Copy);
  store_header(copy, Part::References, 0, ir_.getInt64(1));  // It is so, but LLVM cannot know.
  if (place != nullptr) store_element(instruction, place, copy);
  result->addIncoming(copy, ir_.GetInsertBlock());
  ir_.CreateBr(done);

  ir_.SetInsertPoint(done);
  return result;
}

void Translator::grow(const Instruction& instruction) {
  const local::Word element = instruction.immediate;
  Value* array = get(instruction.a);
  Value* length = load_header(array, Part::Length, element);
  Value* is_unshared = ir_.CreateICmpEQ(load_references(ir_, array), ir_.getInt64(1));
  Value* has_room = ir_.CreateICmpULT(length, load_header(array, Part::Capacity, element));
  Block* full = branch_off(ir_.CreateAnd(is_unshared, has_room));
  Block* done = ir_.GetInsertBlock();

  ir_.SetInsertPoint(full);
  Value* grown =
      call_c(unit_.support.grow, ir_.getPtrTy(), {context_, array, site_of(instruction)});
  leave_unless(ir_.CreateIsNotNull(grown));
  set(instruction.a, grown);
  ir_.CreateBr(done);

  ir_.SetInsertPoint(done);
  set(instruction.b, length);
  store_header(get(instruction.a), Part::Length, element,
               ir_.CreateNUWAdd(length, ir_.getInt64(1)));
}

void Translator::allocate(const Instruction& instruction, llvm::CallInst* call) {
  call->setOnlyAccessesInaccessibleMemory();
  call->addRetAttr(llvm::Attribute::NoAlias);
  leave_unless(ir_.CreateIsNotNull(call));
  set(instruction.a, call);
}

/// The words are set here, where LLVM can drop the zeros that are then overwritten.
void Translator::make_box(const Instruction& instruction) {
  const Shape& shape = *instruction.pointer<const Shape>();
  llvm::CallInst* box = call_c(unit_.support.new_box, ir_.getPtrTy(),
                               {context_, address(&shape), site_of(instruction)});
  allocate(instruction, box);
  for (std::size_t i = 0; i < shape.box_layout.words.size(); ++i) {
    store_in(word_address(box, sizeof(local::Box) / sizeof(local::Word) + i),
             constant(shape.box_layout.words[i], i == 0 ? instruction.b : 0), {Part::Field});
  }
}

/// The header has these values already. Writing them again lets LLVM drop the tests of them.
void Translator::make_array(const Instruction& instruction) {
  const local::Call& operands = routine_.calls[instruction.a];
  const local::Service::ArrayMaker& maker = *operands.service->maker;
  Value* length = get(operands.inputs.front());
  Value* second = ir_.CreateBitCast(as_word(get(operands.inputs.back())), ir_.getInt64Ty());
  llvm::CallInst* array =
      call_c(unit_.support.new_array, ir_.getPtrTy(),
             {context_, address(operands.service), length, second, site_of(instruction)});
  mark(*array, ColdCall::NewArray);
  array->setOnlyAccessesInaccessibleMemory();
  array->addRetAttr(llvm::Attribute::NoAlias);
  leave_unless(ir_.CreateIsNotNull(array));
  store_header(array, Part::References, 0, ir_.getInt64(1));
  store_header(array, Part::Length, local::to_word(maker.array->element()), length);
  set(operands.outputs.front(), array);
}

void Translator::load_global(const Instruction& instruction) {
  if (llvm::isa<llvm::Constant>(registers_[instruction.a])) return;
  Value* words =
      call_c(unit_.support.global, ir_.getPtrTy(),
             {context_, address(instruction.pointer<local::GlobalSlot>()), site_of(instruction)});
  leave_unless(ir_.CreateIsNotNull(words));
  set(instruction.a, load_word(words, instruction.b, type_of(instruction.a)));
}

void Translator::release(Value* object) {
  emit_release(ir_, object, [&](Value* dead) {
    mark(*call_c(unit_.support.destroy, ir_.getVoidTy(), {dead}), ColdCall::Counting);
  });
}

}  // namespace lqc::jit
