#pragma once

#include <deque>
#include <map>
#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "local/bytecode/bytecode.hpp"
#include "local/bytecode/code.hpp"
#include "local/bytecode/sections/viewing.hpp"
#include "local/bytecode/sequences/library_calls.hpp"
#include "local/bytecode/sequences/quiet.hpp"
#include "local/bytecode/usage.hpp"

namespace lqc::local {

struct Code::State {
  using KnownList = std::vector<const KnownFunction*>;

  State(Shapes& all_shapes, const Sources& all_sources, Linker& builtins, CodeOptions settings);

  const KnownFunction* known(const Instance& instance, KnownList captures = {});
  Routine& routine(const KnownFunction* function, Convention convention, KnownList arguments = {},
                   Spacings sections = {});
  /// What a call of a function value runs.
  Routine& routine_of(const Instance& instance) {
    if (instance.routine == nullptr)
      instance.routine = &routine(known(instance), Convention::Value);
    return *instance.routine;
  }
  /// Of a Builtin or an Extern. If it cannot be bound, running it says why.
  const Service& bound_service(const Instance& instance);
  /// Keeps a value of one object for as long as the code, and gives its word.
  Word keep(Value constant);
  void forget_computed_globals();

  Shapes& shapes;
  const core::Program& program;
  const Sources& sources;
  Linker& linker;
  CodeOptions options;
  LibraryCalls library;
  Quiet quiet;
  Usage usage;
  Viewing viewing;

  std::map<std::pair<const Instance*, KnownList>, KnownFunction> known_functions;
  std::map<std::tuple<const KnownFunction*, Convention, KnownList, Spacings>, Routine> routines;
  std::map<const Instance*, Service> bound_services;
  std::deque<Service> services;
  std::vector<Value> constants;
  std::vector<GlobalSlot> globals;

  std::shared_ptr<Compiler> compiler;
  std::string compiler_failure;  ///< Why there is no compiler, once one was wanted.
  std::vector<HotFunction> hot_functions;

  bool counts_copies = false;
  std::map<const Span*, Copies> copies;
};

std::string name_of(const Routine& routine);

}  // namespace lqc::local
