#pragma once

#include <map>

#include "core/program.hpp"

namespace lqc::local {

/// Code is quiet if it surely ends, never fails but for lack of memory, and does nothing to the
/// world. So nobody can tell when it runs, or whether it does.
class Quiet {
 public:
  explicit Quiet(const core::Program& program) : program_(program) {}

  /// It may assign variables, but not jump away.
  bool is_quiet(const core::Expr& expr) { return search(expr, false); }
  bool is_quiet(core::FunctionId function);
  bool is_quiet(core::GlobalId global);

 private:
  bool search(const core::Expr& expr, bool may_jump);
  bool is_quiet_call(const core::expr::Call& call);
  bool may_divide_by_zero(BinaryOp op, const core::Expr& right) const;

  const core::Program& program_;
  std::map<core::FunctionId, bool> functions_;
  int depth_ = 0;
};

}  // namespace lqc::local
