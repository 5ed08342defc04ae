#pragma once

#include <cstdint>
#include <exception>
#include <vector>

#include "core/rank_set.hpp"
#include "local/values/shape.hpp"
#include "support/source.hpp"

namespace lqc::local {

class Code;
class Machine;

/// What the interpreter, native code and services share while they run for one rank.
struct Context {
  std::uintptr_t stack_limit = 0;
  Code* code = nullptr;
  core::Rank rank = 0;
  Machine* machine = nullptr;  ///< What a builtin is given.
  Routine* tail_callee = nullptr;
  std::vector<Word> tail_arguments;
  std::exception_ptr failure;
  std::vector<Span> trace;
  const Span* volatile place = nullptr;  ///< The last loop or call that was interpreted.
};

}  // namespace lqc::local
