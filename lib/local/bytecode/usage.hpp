#pragma once

#include <map>
#include <unordered_map>
#include <vector>

#include "core/program.hpp"

namespace lqc::local {

/// Facts about functions that hold for all of their instances. Each is found once.
class Usage {
 public:
  explicit Usage(const core::Program& program) : program_(program) {}

  /// Whether the function may keep, return or write a copy of the parameter. It is a guess, and a
  /// wrong one costs only a reference count or a copy.
  bool consumes(core::FunctionId function, std::size_t parameter);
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

  const TailCalls& tail_calls(core::FunctionId function);

  const core::Program& program_;
  std::map<core::FunctionId, std::vector<bool>> consumed_;  ///< By LocalId.
  std::map<core::FunctionId, TailCalls> tail_calls_;
  std::unordered_map<const core::Expr*, bool> assigns_;
  int search_depth_ = 0;
};

}  // namespace lqc::local
