#pragma once

// What a native compiler is given. It is loaded at run time, so it may use only the data and the
// inline functions of this library, and reaches the rest through NativeSupport.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "local/bytecode/bytecode.hpp"
#include "local/bytecode/inspection.hpp"

namespace lqc::local {

enum class Fault : std::uint8_t { BadIndex, DivisionByZero, EmptyArray, StackOverflow };

/// The functions that native code calls. None throws: a failure is left in the context, and
/// reported by a null or a Status. It is traced to `site`, unless that is null. Code at each call
/// to do that would be much of what is compiled.
struct NativeSupport {
  void (*destroy)(Object* object);
  /// Unsharing is in two steps, so that the optimiser can be told exactly what each touches. This
  /// copies the bytes, and writes nothing that exists already.
  Buffer* (*copy)(Context* context, const Buffer* original, const Span* site);
  /// This only changes reference counts: it retains the original's elements, for the copy, and
  /// releases the original. It does not look at the copy, which may be written to at any time.
  void (*settle_copy)(Buffer* original);
  /// `make_writable`, for one more element.
  Buffer* (*grow)(Context* context, Buffer* buffer, const Span* site);
  /// Runs a service that has a `maker`. If that takes one input, `second` is the length too.
  Buffer* (*new_array)(Context* context, const Service* service, std::int64_t length, Word second,
                       const Span* site);
  /// Its words are not set.
  Box* (*new_box)(Context* context, const Shape* shape, const Span* site);
  Closure* (*new_closure)(Context* context, const Instance* instance, const Span* site);
  const Word* (*global)(Context* context, GlobalSlot* slot, const Span* site);

  /// A null `callee` is the function value `in[0]`. It never gives Status::TailCall.
  Status (*call)(Context* context, Routine* callee, const Word* in, Word* out, const Span* site);
  Status (*tail_call)(Context* context, Routine* callee, const Word* in);
  /// Makes the call that Status::TailCall asks for.
  Status (*finish_tail_call)(Context* context, Word* out);
  Status (*service)(Context* context, const Service* service, const Word* in, Word* out,
                    const Span* site);

  /// `span` may be null. `index` and `length` are for Fault::BadIndex.
  void (*fail)(Context* context, const Span* span, std::uint64_t fault, std::int64_t index,
               std::int64_t length);
  /// Notes a place that a failure passes on its way out.
  void (*trace)(Context* context, const Span* span);
};

struct CompileUnit {
  /// The hot routine, then the callees to compile with it. Others are called through `support`.
  std::vector<const Routine*> routines;
  /// The loop of the hot routine at which the entry must be able to resume.
  std::optional<std::uint32_t> resume_loop;
  const NativeSupport* support = nullptr;
  const Inspection* inspection = nullptr;
  std::vector<std::string> names;  ///< Of `routines`, for people.
  std::size_t data_bytes = 0;      ///< The most memory that the rank's values have taken so far.
};

class Compiler {
 public:
  virtual ~Compiler() = default;

  /// The code lasts as long as the compiler. Globals that have a value are constants in it. Throws
  /// a std::exception if it cannot be made.
  virtual NativeEntry compile(const CompileUnit& unit) = 0;

  /// The place in the user's code that an address in native code came from, or null. A signal
  /// handler may call this.
  virtual const Span* place_of(std::uintptr_t /*address*/) const { return nullptr; }
};

}  // namespace lqc::local
