#include "dump_local.hpp"

#include <fmt/format.h>

#include <limits>
#include <map>
#include <set>
#include <vector>

#include "driver/engine.hpp"
#include "jit/jit.hpp"
#include "local/bytecode/lowering.hpp"
#include "local/bytecode/state.hpp"
#include "local/machine/machine.hpp"
#include "runtime/fibre.hpp"
#include "runtime/limits.hpp"

namespace lqc::cli {
namespace {

using core::Function;
using driver::Rejection;

/// Of one function. `f<T>` may call `f<[T]>`, and so on without end.
constexpr int kMostInstances = 16;

class LocalInspector {
 public:
  LocalInspector(const CommandLine& line, const driver::Compilation& compilation,
                 const runtime::Fibre& stack)
      : line_(line),
        compilation_(compilation),
        engine_(compilation, compilation.fewest_ranks(), never_hot(), {}),
        machine_(engine_.code(), 0) {
    machine_.set_stack(stack.stack_end());
    machine_.print = [](std::string_view) {};
  }

  void run(const local::Inspection& inspection) {
    const bool is_bytecode = inspection.form == local::Inspection::Form::Bytecode;
    if (line_.warm_up) warm_up(*line_.warm_up);

    local::Code::State& state = engine_.code().state();
    const local::Inspection unseen{.verifies = inspection.verifies};
    std::vector<local::Routine*> routines = plain_functions();
    std::set<const local::Routine*> known(routines.begin(), routines.end());
    bool has_shown = false;
    for (std::size_t i = 0; i < routines.size(); ++i) {
      local::Routine& routine = *routines[i];
      const bool is_wanted = !line_.function || function_of(routine).name == *line_.function;
      has_shown = has_shown || is_wanted;
      state.options.inspection = is_wanted ? inspection : unseen;
      local::lower(state, routine);
      if (is_wanted && !is_bytecode) compile(routine);
      for (const local::Call& call : routine.calls) {
        if (call.callee == nullptr || !is_users(function_of(*call.callee))) continue;
        if (!known.insert(call.callee).second) continue;
        if (++instances_[&function_of(*call.callee)] <= kMostInstances)
          routines.push_back(call.callee);
      }
    }
    if (line_.function && !has_shown) {
      throw Rejection(driver::kUsage,
                      fmt::format("there is no function `{}`, or it is generic and never called",
                                  *line_.function));
    }
  }

 private:
  static driver::RunOptions never_hot() {
    return {.jit_threshold = std::numeric_limits<std::int64_t>::max()};
  }

  const Function& function_of(const local::Routine& routine) const {
    return compilation_.program.functions[routine.function->instance->function];
  }
  bool is_users(const Function& function) const {
    return function.body && !compilation_.sources[function.span.file].is_library;
  }

  std::vector<local::Routine*> plain_functions() {
    std::vector<local::Routine*> routines;
    const auto& functions = compilation_.program.functions;
    for (core::FunctionId id; id.index < functions.size(); ++id.index) {
      const Function& function = functions[id];
      if (is_users(function) && function.type_parameters.empty() && function.outer_types.empty()) {
        routines.push_back(&engine_.code().routine(id));
      }
    }
    return routines;
  }

  void warm_up(const std::string& name) {
    for (local::Routine* routine : plain_functions()) {
      if (function_of(*routine).name != name || !routine->parameters.empty()) continue;
      machine_.call(*routine);
      return;
    }
    throw Rejection(driver::kUsage, fmt::format("there is no `fn {}()` to warm up with", name));
  }

  void compile(local::Routine& routine) {
    machine_.compile(routine);
    // Or later units would call this code, and not have their own copy as they do in a job.
    routine.native = nullptr;
    const local::HotFunction outcome = engine_.code().hot_functions().back();
    if (outcome.is_native) return;
    fmt::print(stderr, "lqc: `{}` stays interpreted: {}\n", outcome.name, outcome.reason);
  }

  const CommandLine& line_;
  const driver::Compilation& compilation_;
  driver::Engine engine_;
  local::Machine machine_;
  std::map<const Function*, int> instances_;
};

}  // namespace

void inspect_local_code(const CommandLine& line, const local::Inspection& inspection) {
  if (line.at) throw Rejection(driver::kUsage, "`--at` is for network programs");
  if (inspection.form == local::Inspection::Form::Bytecode) {
    if (line.warm_up) throw Rejection(driver::kUsage, "`--warm-up` is for `llvm` and `loops`");
  } else if (jit::llvm_version().empty()) {
    throw Rejection(driver::kUsage, "this build of lqc has no LLVM");
  }
  const auto compilation = driver::compile_file(line.job);
  runtime::Fibre stack(runtime::kStackBytes);
  auto work = [&] { LocalInspector(line, *compilation, stack).run(inspection); };
  try {
    stack.start(work);
  } catch (const local::RunError& error) {
    throw Rejection(driver::kUsage, fmt::format("the code cannot be shown: {}", error.what()));
  }
}

}  // namespace lqc::cli
