#pragma once

#include <map>
#include <unordered_map>
#include <vector>

#include "core/program.hpp"
#include "local/bytecode/sequences/library_calls.hpp"

namespace lqc::local {

/// Facts about functions that hold for all of their instances. Each is found once.
class Usage {
 public:
  Usage(const core::Program& program, const LibraryCalls& library)
      : program_(program), library_(library) {}

  /// Whether the function may keep, return or write a copy of the parameter. It is a guess, and a
  /// wrong one costs only a reference count or a copy.
  bool consumes(core::FunctionId function, std::size_t parameter);
  /// The same for any of its variables.
  bool consumes_variable(core::FunctionId function, core::LocalId local);
  /// Whether `expr` is a `map` whose function may keep or write arrays in the elements. A guess
  /// too.
  bool writes_elements(const core::Expr& expr);
  /// The same for the body of a loop in `function`.
  bool writes_elements(core::FunctionId function, const core::expr::ForEach& loop);
  /// Whether tail calls may lead from `callee` back to `caller`. Other tail calls cannot pile up,
  /// so they are made as plain calls, which show in a trace.
  bool may_recur(core::FunctionId caller, core::FunctionId callee);
  /// Whether evaluating it may assign a variable.
  bool assigns(const core::Expr& expr);

 private:
  class ConsumerSearch;
  struct TailCalls {
    std::vector<core::FunctionId> callees;
    bool calls_value = false;
  };

  /// By LocalId. Null if the search has gone too deep.
  std::vector<bool>* consumed_in(core::FunctionId function);
  const TailCalls& tail_calls(core::FunctionId function);

  const core::Program& program_;
  const LibraryCalls& library_;
  std::map<core::FunctionId, std::vector<bool>> consumed_;  ///< By LocalId.
  std::map<core::FunctionId, TailCalls> tail_calls_;
  std::unordered_map<const core::Expr*, bool> assigns_;
  int search_depth_ = 0;
};

}  // namespace lqc::local
