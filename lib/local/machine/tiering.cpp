// What to compile when a routine gets hot.

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <limits>
#include <utility>

#include "local/bytecode/lowering.hpp"
#include "local/bytecode/state.hpp"
#include "local/machine/execute.hpp"
#include "local/values/heap.hpp"
#include "local/values/shape_table.hpp"

namespace lqc::local {
namespace {

// Sizes are in instructions. The optimiser's time grows faster than the size of its input.
constexpr std::size_t kMaxRoutineSize = 20'000;
constexpr std::size_t kMaxUnitSize = 5'000;
/// The words that one call passes and gets back.
constexpr std::size_t kMaxCallWords = 1'000;
/// A callee this small is worth inlining, even if it has not run yet or is native already.
constexpr std::size_t kSmallRoutineSize = 150;
/// Beside a call that runs this many, leaving native code once costs nothing.
constexpr std::int64_t kLongCall = 4'000;
constexpr int kMaxUnrunDepth = 3;
constexpr std::uintptr_t kCompilerStack = std::uintptr_t{1} << 20U;

bool has_huge_values(const Routine& routine) {
  return std::max(routine.input_words, routine.call_words) > kMaxCallWords;
}

bool try_to_lower(Code::State& state, Routine& routine) {
  try {
    lower(state, routine);
    return true;
  } catch (const RunError&) {
    // The error comes again if the routine is ever called.
    return false;
  }
}

/// For each of Routine::calls, whether it stands in a loop.
std::vector<bool> calls_in_loops(const Routine& routine) {
  std::vector<bool> is_in_loop(routine.calls.size());
  std::size_t loop_start = routine.code.size();
  for (std::size_t at = routine.code.size(); at-- > 0;) {
    const Instruction& instruction = routine.code[at];
    if (is_jump(instruction.op) && routine.code[instruction.d].op == Op::Loop) {
      loop_start = std::min<std::size_t>(loop_start, instruction.d);
    }
    if (info(instruction.op).roles.front() == 'L') is_in_loop[instruction.a] = at >= loop_start;
  }
  return is_in_loop;
}

/// Whether a routine that is native already is worth compiling again for a caller, which saves a
/// few nanoseconds on each call.
bool gains_from_copy(const Routine& callee) {
  constexpr std::size_t kMaxCopiedRecursion = 30;
  constexpr std::int64_t kMaxCopiedWork = 1'000;
  const bool recurs = std::ranges::count(callee.calls, &callee, &Call::callee) > 0;
  return callee.work_per_call <= kMaxCopiedWork &&
         (!recurs || callee.code.size() <= kMaxCopiedRecursion);
}

/// Chooses the callees to compile with a hot routine.
class UnitChooser {
 public:
  UnitChooser(Code::State& state, const Routine& hot) : state_(state), chosen_{&hot} {
    visits_.push_back({&hot, 0, hot.work_per_call <= kLongCall});
  }

  std::vector<const Routine*> run() && {
    for (std::size_t next = 0; next < visits_.size();) {
      const Visit caller = visits_[next++];
      const std::vector<bool> is_in_loop = calls_in_loops(*caller.routine);
      for (std::size_t i = 0; i < is_in_loop.size(); ++i) {
        Routine* callee = caller.routine->calls[i].callee;
        if (callee == nullptr) continue;
        const int unrun_depth = callee->has_run ? 0 : caller.unrun_depth + 1;
        consider(*callee, {callee, unrun_depth, caller.is_frequent || is_in_loop[i]});
      }
    }
    return std::move(chosen_);
  }

 private:
  struct Visit {
    const Routine* routine;
    int unrun_depth;
    bool is_frequent;  ///< The cost of calling it may matter.
  };

  void consider(Routine& callee, const Visit& visit) {
    const bool is_seen = std::ranges::any_of(visits_, [&](const Visit& earlier) {
      return earlier.routine == &callee && (earlier.is_frequent || !visit.is_frequent);
    });
    if (is_seen || visit.unrun_depth > kMaxUnrunDepth || !try_to_lower(state_, callee)) return;
    if (std::ranges::count(chosen_, &callee) == 0) {
      if (!is_wanted(callee, visit.is_frequent)) return;
      size_ += callee.code.size();
      chosen_.push_back(&callee);
    }
    visits_.push_back(visit);
  }

  bool is_wanted(const Routine& callee, bool is_frequent) const {
    // Loops take most of the compiler's time. These are compiled once, if they get hot themselves.
    if (!is_frequent && !callee.loops.empty()) return false;
    if (callee.native != nullptr && !gains_from_copy(callee)) return false;
    if (has_huge_values(callee) || size_ + callee.code.size() > kMaxUnitSize) return false;
    return callee.code.size() <= kSmallRoutineSize || (callee.has_run && callee.native == nullptr);
  }

  Code::State& state_;
  std::vector<const Routine*> chosen_;
  std::vector<Visit> visits_;
  std::size_t size_ = 0;
};

/// Evaluates the globals of `routine` that are sure to be quick, so that they become constants even
/// in code that has not run yet. Gives whether all of its globals now have values.
bool settle_globals(Context& context, Code::State& state, const Routine& routine, int depth) {
  constexpr int kMaxDepth = 8;
  bool all_settled = true;
  for (const Instruction& instruction : routine.code) {
    if (instruction.op != Op::Global) continue;
    GlobalSlot& slot = *instruction.pointer<GlobalSlot>();
    const auto function = state.program.globals[slot.id].value;
    if (slot.value.empty() && function && depth < kMaxDepth) {
      try {
        Routine& value = context.code->routine(*function);
        lower(state, value);
        const bool is_quick =
            std::none_of(value.code.begin(), value.code.end(), [](const auto& step) {
              return step.op == Op::Loop || step.op == Op::Call || step.op == Op::TailCall;
            });
        if (is_quick && settle_globals(context, state, value, depth + 1)) force(context, slot);
      } catch (const RunError&) {
        // The error comes again if the program ever reads the global.
      }
    }
    all_settled = all_settled && !slot.value.empty();
  }
  return all_settled;
}

Compiler& compiler_of(Code::State& state) {
  if (state.compiler == nullptr && state.compiler_failure.empty()) {
    try {
      if (!state.options.compiler) throw std::runtime_error("native compilation is off");
      state.compiler = state.options.compiler();
    } catch (const std::exception& error) {
      state.compiler_failure = error.what();
    }
  }
  if (state.compiler == nullptr) throw std::runtime_error(state.compiler_failure);
  return *state.compiler;
}

NativeEntry compile_unit(Context& context, const Routine& routine,
                         std::optional<std::uint32_t> loop) {
  Code::State& state = context.code->state();
  if (routine.code.size() > kMaxRoutineSize) {
    throw std::runtime_error(fmt::format("it has more than {} instructions", kMaxRoutineSize));
  }
  if (has_huge_values(routine)) {
    throw std::runtime_error(fmt::format("it passes more than {} fields at once", kMaxCallWords));
  }
  if (to_word(__builtin_frame_address(0)) < context.stack_limit + kCompilerStack) {
    throw std::runtime_error("too little stack was left to run the compiler");
  }
  Compiler& compiler = compiler_of(state);
  CompileUnit unit{UnitChooser(state, routine).run(), loop, &native_support(state.counts_copies),
                   &state.options.inspection};
  unit.data_bytes = state.shapes.unit()->heap->peak_bytes();
  for (const Routine* member : unit.routines) {
    settle_globals(context, state, *member, 0);
    unit.names.push_back(name_of(*member));
  }
  return compiler.compile(unit);
}

}  // namespace

void fit_threshold(Routine& routine) {
  // The interpreter then spends about a third of what compiling will cost.
  constexpr std::int64_t kPerInstruction = 30'000;
  constexpr std::int64_t kLeast = CodeOptions::kDefaultThreshold;
  if (routine.threshold != kLeast) return;
  routine.threshold = std::clamp(kPerInstruction * std::ssize(routine.code), kLeast, 16 * kLeast);
}

void compile_hot(Context& context, Routine& routine, std::optional<std::uint32_t> loop) {
  Code::State& state = context.code->state();
  const core::Function& function = state.program.functions[routine.function->instance->function];
  HotFunction record{name_of(routine), function.span};
  routine.work_per_call = routine.heat / std::max<std::int64_t>(routine.entries, 1);
  const auto start = std::chrono::steady_clock::now();
  try {
    routine.native = compile_unit(context, routine, loop);
    if (loop) routine.loops[*loop].resume = routine.native;
    record.is_native = true;
  } catch (const std::exception& error) {
    const bool is_broken = dynamic_cast<const BrokenCode*>(&error) != nullptr;
    if (is_broken && state.options.inspection.verifies) throw;
    record.reason = error.what();
    routine.threshold = std::numeric_limits<std::int64_t>::max();
  }
  // Interpreted calls further up the stack must get hot again before they are resumed.
  routine.heat = routine.entries = 0;
  record.compile_seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  state.hot_functions.push_back(std::move(record));
}

}  // namespace lqc::local
