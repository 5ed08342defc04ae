#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>

#include "local/bytecode/code.hpp"
#include "local/bytecode/context.hpp"
#include "local/values/error.hpp"
#include "local/values/value.hpp"

namespace lqc::local {

/// One argument of a call. For an `inout` parameter, `value` is updated in place, and after a
/// failure it may be empty.
struct Argument {
  Value* value = nullptr;
  /// The caller has no more use for it, so the call may take it and leave it empty.
  bool last = false;
};

/// Runs local code for one rank. It is small, and cheap to make.
class Machine {
 public:
  /// The stack that is kept free for builtins and for reporting an error.
  static constexpr std::size_t kStackReserve = std::size_t{192} << 10U;

  Machine(Code& code, core::Rank rank);

  Code& code() const { return *context_.code; }
  Shapes& shapes() const { return code().shapes(); }
  core::Rank rank() const { return context_.rank; }
  core::Rank ranks() const { return code().ranks(); }

  /// The lowest address of the stack that calls will run on. Recursion that gets within
  /// kStackReserve of it is a RunError. If it is never set, it is that of the first calling thread.
  void set_stack(const void* lowest);

  // These throw RunError.

  Value call(Routine& routine, std::span<const Argument> arguments = {});
  /// Calls a monomorphic function value.
  Value call(const Value& function, std::span<const Argument> arguments = {});
  /// A `param` or `const`, which is evaluated on first use.
  const Value& global(core::GlobalId global);

  /// Compiles it now, as if it had got hot. Code::hot_functions says what came of that.
  void compile(Routine& routine);

  /// The place in the user's code that is running, or null if none is known. It is for a signal
  /// handler on the thread that runs the machine, and neither allocates nor locks.
  const Span* interrupted_place() const;

  // For builtins. The machine itself does not use them.

  /// Takes one line, without its line break.
  std::function<void(std::string_view)> print;
  std::uint64_t random_state = 0;
  void* host = nullptr;

  Context& context() { return context_; }

 private:
  void prepare();
  Value enter(Routine& routine, const Value* function, std::span<const Argument> arguments);

  Context context_;
};

}  // namespace lqc::local
