#pragma once

#include <unordered_map>

#include "project/step.hpp"

namespace lqc::project {

/// Finds the values that a rank may not make on the off chance, because making one could fail or
/// take long. They read a `const` that has real work behind it, or build on a type parameter, which
/// may be too large for that.
class Risks {
 public:
  explicit Risks(const core::Program& program) : program_(program) {}

  /// Of code that is a value.
  bool is_risky(core::FunctionId code);
  bool is_risky(const Step& step);
  /// Of any local code: it is certain to end at once, and without failing.
  bool is_plain(core::FunctionId code);

 private:
  bool may_fail(const core::Expr& code);
  bool is_plain(core::GlobalId global);
  bool is_plain(const core::Expr& code);
  bool is_extremum(const core::expr::Call& call) const;

  const core::Program& program_;
  std::unordered_map<core::FunctionId, bool> risky_code_;
  std::unordered_map<core::GlobalId, bool> plain_globals_;
};

}  // namespace lqc::project
