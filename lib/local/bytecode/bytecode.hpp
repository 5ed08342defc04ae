#pragma once

// What local code is lowered to: the input of both the interpreter and the native compiler. A
// register holds one word of one kind, so a tuple is several registers and costs nothing to make.

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "local/bytecode/call_guard.hpp"
#include "local/bytecode/context.hpp"
#include "local/values/error.hpp"
#include "local/values/value.hpp"
#include "support/source.hpp"

namespace lqc::local {

using Register = std::uint32_t;
using Registers = std::vector<Register>;

enum class Op : std::uint8_t {
#define LQC_OP(name, roles) name,
#include "local/bytecode/opcodes.def"
#undef LQC_OP
};

struct OpInfo {
  std::string_view name;
  std::string_view roles;
};

inline constexpr std::array kOps{
#define LQC_OP(name, roles) OpInfo{#name, roles},
#include "local/bytecode/opcodes.def"
#undef LQC_OP
};

constexpr const OpInfo& info(Op op) {
  return kOps[static_cast<std::size_t>(op)];
}
constexpr bool is_jump(Op op) {
  return info(op).roles[3] == 'J';
}
constexpr bool falls_through(Op op) {
  return op != Op::Jump && op != Op::TailCall && op != Op::Return && op != Op::Unreachable;
}

/// Whether it reaches only the length and the elements of its array, and cannot make it shared.
constexpr bool stays_within_array(Op op) {
  return op >= Op::Length && op <= Op::Retract;
}

struct Instruction {
  Op op = Op::Unreachable;
  WordKind kind = WordKind::Integer;  ///< Of the operands of arithmetic, or of the word moved.
  std::uint32_t a = 0;
  std::uint32_t b = 0;
  std::uint32_t c = 0;
  std::uint32_t d = 0;
  std::uint32_t site = 0;  ///< An index into Routine::sites.
  Word immediate = 0;

  std::array<std::uint32_t, 4> operands() const { return {a, b, c, d}; }
  template <class T>
  T* pointer() const {
    return as_object<T>(immediate);
  }
};

/// Work that is left to C++: a builtin, or an operation too large to be an instruction.
struct Service {
  /// A C function that native code may call instead. An object is passed as a pointer.
  struct Direct {
    enum class Effect : std::uint8_t { None, Reads, Any };
    void (*address)() = nullptr;
    std::vector<ShapeKind> parameters;
    std::optional<ShapeKind> result;
    Effect effect = Effect::Any;
    CallGuard guard;
  };

  /// It only makes a new array, whose length is its first input.
  struct ArrayMaker {
    const Shape* array = nullptr;
    /// The second input is every element, and is no object. Or else it is the capacity, if it is
    /// there.
    bool fills = false;

    /// Nothing for a filling that takes more.
    static std::optional<ArrayMaker> of(const Shape* array, bool fills) {
      const Shape& element = *array->element();
      if (fills && (element.words != 1 || element.has_objects())) return std::nullopt;
      return ArrayMaker{array, fills};
    }
  };

  std::string name;
  /// It may throw. The objects that it writes to `out` are the caller's to release.
  std::function<void(Context&, const Word* in, Word* out)> run;
  std::optional<Direct> direct;
  std::optional<ArrayMaker> maker;
  /// How many of the first inputs it takes, where that depends on what it was made for.
  std::optional<std::size_t> taken;
};

/// The operands of a Call, TailCall, Service, Require or Return.
struct Call {
  Routine* callee = nullptr;  ///< If null, a call goes to the function value that is `inputs[0]`.
  const Service* service = nullptr;
  Registers inputs;
  std::vector<bool> consumed;  ///< One for each input. The rest are borrowed.
  Registers outputs;
};

/// A function value whose code is known while lowering, so that calls of it are direct. Interned.
struct KnownFunction {
  const Instance* instance = nullptr;
  std::vector<const KnownFunction*> captures;  ///< One for each, null if unknown. Or none at all.
  std::uint32_t depth = 0;
};

/// Who releases the arguments. An `inout` one always goes to the callee and comes back.
enum class Convention : std::uint8_t {
  Inferred,  ///< The callee takes those that it may keep or write, and borrows the rest.
  Owning,    ///< It takes all, so that a tail call leaves its caller nothing to do.
  Value,     ///< As Owning, and the first input is the function value even if it has no captures.
};

/// What is known, while lowering, of how the elements of a section lie. See sections/section.hpp.
enum class Spacing : std::uint8_t {
  Dense,  ///< All follow one another.
  Rows,   ///< Those along the last axis do.
  Strided,
  Permuted,  ///< Another axis may be closer packed than the last.
};
/// For each parameter that is passed as a section, its spacing. Or none at all.
using Spacings = std::vector<std::optional<Spacing>>;

/// The value of a `param` or `const`.
struct GlobalSlot {
  core::GlobalId id;
  Value value;  ///< Empty until it is set or evaluated.
  bool is_set = false;
};

enum class Status : std::uint8_t {
  Done,
  Failed,    ///< See Context::failure and Context::trace.
  TailCall,  ///< The result is that of Context::tail_callee, which the caller must now call.
};

/// It reads all of `in` first. To `resume` is to take over an interpreted call at the start of a
/// loop's round, and then `in` is all of its registers.
using NativeEntry = Status (*)(Context* context, const Word* in, Word* out, bool resume);

class Batch;

/// One specialisation of a function. Its code is made when it is first needed.
struct Routine {
  struct Parameter {
    const Shape* shape = nullptr;
    bool is_owned = false;
    bool is_inout = false;
  };
  struct Loop {
    std::uint32_t start = 0;  ///< Its Loop instruction.
    std::optional<std::uint32_t> parent;
    std::uint32_t depth = 0;
    NativeEntry resume = nullptr;
    /// It counts over the elements of arrays, and no round reads what another writes to one.
    bool is_sweep = false;
    /// How the interpreter runs many rounds of a sweep at once. Null if it cannot.
    std::optional<std::shared_ptr<Batch>> batch;
    // What the interpreter has seen of a loop that counts.
    std::uint64_t entries = 0;
    Word rounds = 0;            ///< At the last entry.
    std::uint64_t repeats = 0;  ///< How many entries in a row have had that many.
  };

  const KnownFunction* function = nullptr;
  Convention convention = Convention::Inferred;
  std::vector<const KnownFunction*> known_arguments;  ///< One for each parameter, or none at all.
  Spacings sections;

  bool takes_closure = false;         ///< The function value comes first in `parameters`.
  std::vector<Parameter> parameters;  ///< Their words are the first registers.
  const Shape* result = nullptr;
  std::uint32_t input_words = 0;
  std::vector<WordKind> outputs;  ///< The result, then the `inout` parameters.

  std::vector<Instruction> code;
  std::vector<WordKind> registers;
  std::vector<Call> calls;
  std::vector<Loop> loops;
  std::vector<std::optional<Span>> sites;  ///< None in the library, which traces leave out.
  std::uint32_t call_words = 0;            ///< The most inputs and outputs of any of `calls`.

  NativeEntry native = nullptr;
  bool has_run = false;
  std::int64_t weight = 0;  ///< What one call adds to the heat, apart from its loops.
  std::int64_t heat = 0;    ///< About how many of its instructions have been interpreted.
  std::int64_t threshold = 0;
  std::int64_t entries = 0;        ///< The interpreted calls that made that heat.
  std::int64_t work_per_call = 0;  ///< The heat of one of those, when it last got hot.
};

std::string to_string(const Routine& routine);

}  // namespace lqc::local
