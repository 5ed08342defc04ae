#pragma once

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

#include <map>
#include <vector>

#include "jit/marks.hpp"
#include "jit/places.hpp"
#include "jit/plan.hpp"
#include "local/machine/compiler.hpp"

namespace lqc::jit {

/// Adds the unit's routines to `module`, and a local::NativeEntry called `entry_name`.
void translate_unit(const local::CompileUnit& source, llvm::Module& module,
                    const std::string& entry_name, PlaceNumbers& places);

/// A function that a module declares under this prefix and a decimal number is at that address.
inline constexpr llvm::StringLiteral kAddressPrefix = "lqc_at_";
/// Keeps the names of routines apart from those of the C library, which LLVM may call.
inline constexpr llvm::StringLiteral kRoutinePrefix = "fn.";

/// What the translators of one unit share.
///
/// Within a unit, a routine is `{outputs..., status} f(context, inputs...)`. If its outputs would
/// not fit in the processor's registers, it is `{status} f(context, out, inputs...)`.
struct Unit {
  static bool returns_in_memory(const local::Routine& routine) {
    return routine.outputs.size() > 2;
  }

  const local::NativeSupport& support;
  PlaceNumbers& places;
  UnitPlan plan;
  /// The routine's own function, then one for each of RoutinePlan::inlined_levels.
  std::map<const local::Routine*, std::vector<llvm::Function*>> functions;
};

llvm::Type* type_of(llvm::LLVMContext& context, local::WordKind kind);

/// Fills one LLVM function. Each register becomes a stack slot, which LLVM promotes.
class Translator {
 public:
  Translator(Unit& unit, const local::Routine& routine, llvm::Function& function);

  /// `function` is Unit::functions[routine][level].
  void translate_routine(std::size_t level);
  /// `function` is a local::NativeEntry.
  void translate_entry(std::optional<std::uint32_t> resume_loop);

 private:
  using Instruction = local::Instruction;
  using Register = local::Register;
  using Value = llvm::Value;
  using Values = std::vector<Value*>;
  using Block = llvm::BasicBlock;

  // translator.cpp
  void prepare_registers();
  void prepare_resume(std::uint32_t loop);
  void translate_body();
  void translate(const Instruction& instruction);
  void start_round(std::uint32_t loop);
  void end_round(const Instruction& next, llvm::BranchInst& back);
  Value* loop_end(const Instruction& instruction);
  void emit_exit();

  Value* get(Register source);
  void set(Register target, Value* value);
  Values get_all(const local::Registers& sources);
  llvm::Type* type_of(Register value) const;
  Value* word_address(Value* words, std::size_t index);
  Value* load_word(Value* words, std::size_t index, llvm::Type* type);
  void store_word(Value* words, std::size_t index, Value* value);
  /// An f32 is the low half of a word. Other values are stored as they are.
  Value* as_word(Value* value);
  Value* from_word(Value* word, llvm::Type* type);
  llvm::Constant* constant(local::WordKind kind, local::Word word);
  llvm::Constant* address(const void* pointer);
  llvm::AllocaInst* new_slot(llvm::Type* type, std::size_t count = 1);
  Block* new_block();
  Block* block_at(std::uint32_t position);
  /// Goes on in a new block if `usual` holds, and gives the block for when it does not.
  Block* branch_off(Value* usual);

  // translate_call.cpp
  template <class Function>
  llvm::CallInst* call_c(Function* function, llvm::Type* result, const Values& arguments) {
    return call_address(reinterpret_cast<const void*>(function), result, arguments);
  }
  llvm::CallInst* call_address(const void* function, llvm::Type* result, const Values& arguments);
  Value* site_of(const Instruction& instruction);
  void require(Value* condition, const Instruction& at, local::Fault fault, Value* index = nullptr,
               Value* length = nullptr);
  /// After a call that has traced its own failure.
  void leave_unless(Value* succeeded);
  void pass_on_failure(Value* succeeded, const Instruction& at);
  void leave(Value* result, const Values& outputs = {});
  llvm::ConstantInt* status(local::Status value);
  Value* spill(const Values& inputs);
  Values load_outputs(Value* words, const std::vector<local::WordKind>& kinds);
  std::size_t level_of(const local::Routine& callee) const;
  llvm::CallInst* call_routine(const local::Routine& callee, Value* out, Values inputs);
  std::pair<Value*, Values> call_in_unit(const local::Routine& callee, const Values& inputs);
  void finish_bounce(const local::Routine& callee, Value*& result, Values& outputs);
  void call(const Instruction& instruction);
  /// Through NativeSupport::call or NativeSupport::service.
  void call_out(const Instruction& instruction, const void* helper, const void* callee);
  void tail_call(const Instruction& instruction);
  void service(const Instruction& instruction);
  void require_or_fail(const Instruction& instruction);
  void call_directly(const local::Service::Direct& direct, const local::Call& operands);
  llvm::CallInst* call_with_c_types(const local::Service::Direct& direct, const Values& arguments);

  // translate_guarded_call.cpp
  llvm::Function* new_thunk(const local::Service::Direct& direct);
  void call_guarded(const Instruction& instruction);

  // translate_arithmetic.cpp
  Value* arithmetic(const Instruction& instruction);
  Value* integer_operation(const Instruction& instruction, Value* x, Value* y);
  Value* real_operation(const Instruction& instruction, Value* x, Value* y);
  Value* divide(const Instruction& instruction, Value* dividend, Value* divisor);
  Value* power(Value* base, Value* exponent);
  Value* convert(const Instruction& instruction, Value* value);
  /// Between a register and the type that C has for the kind.
  Value* narrow(Value* value, local::ShapeKind kind);
  Value* widen(Value* value, local::ShapeKind kind);
  llvm::Type* c_type(local::ShapeKind kind);

  // translate_memory.cpp
  void access_memory(const Instruction& instruction);
  void annotate(llvm::Instruction& access, const Region& region) const;
  Value* load_in(Value* place, llvm::Type* type, const Region& region);
  void store_in(Value* place, Value* value, const Region& region);
  Value* load_header(Value* object, Region::Part part, local::Word element = 0);
  void store_header(Value* object, Region::Part part, local::Word element, Value* value);
  Value* element_address(const Instruction& instruction);
  Value* load_element(const Instruction& instruction, Value* place);
  void store_element(const Instruction& instruction, Value* place, Value* value);
  Value* unshare(const Instruction& instruction, Value* array, Value* place);
  void grow(const Instruction& instruction);
  void allocate(const Instruction& instruction, llvm::CallInst* call);
  void make_box(const Instruction& instruction);
  void make_array(const Instruction& instruction);
  void load_global(const Instruction& instruction);
  void release(Value* object);

  Unit& unit_;
  const local::Routine& routine_;
  llvm::Function& function_;
  llvm::IRBuilder<> ir_;
  Value* context_;
  std::size_t level_ = 0;
  bool is_entry_ = false;
  Value* out_ = nullptr;  ///< Null if the outputs are returned.

  std::vector<Value*> registers_;  ///< A stack slot, or the register's only value.
  std::map<std::uint32_t, Block*> blocks_;
  Value* operands_ = nullptr;  ///< Words for calls that leave the unit.

  Value* stack_mark_ = nullptr;
  Block* start_ = nullptr;
  Block* exit_ = nullptr;
  std::vector<llvm::PHINode*> results_;  ///< The outputs, then the status.

  /// In a sweep, the access group of its elements. It spares LLVM the tests for overlap.
  llvm::MDNode* sweep_accesses_ = nullptr;

  /// While it is set, each loop in `resume_path_` jumps straight to the next loop inside it.
  Value* is_resuming_ = nullptr;
  std::map<std::uint32_t, std::uint32_t> resume_path_;
  std::optional<std::uint32_t> resume_loop_;
};

}  // namespace lqc::jit
