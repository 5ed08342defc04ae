#pragma once

#include <map>
#include <utility>
#include <vector>

#include "core/program.hpp"

namespace lqc::local {

/// The builtins that take an array as a section or a formula, and so never need it as a value.
enum class ArrayBuiltin : std::uint8_t { None, Extents, Transpose, Sum, Least, Greatest };

ArrayBuiltin array_builtin(const core::Program& program, const core::Expr& expr);

/// Finds the variables that can stay sections: those that are only indexed, sliced, measured,
/// looped over, computed with, or passed to parameters of which the same holds.
class Viewing {
 public:
  explicit Viewing(const core::Program& program) : program_(program) {}

  bool only_views(core::FunctionId function, core::LocalId local);

 private:
  using Variable = std::pair<core::FunctionId, core::LocalId>;
  struct Uses {
    bool needs_value = false;
    std::vector<Variable> passed_to;
  };

  const Uses& uses_of(Variable variable);
  void note_uses(const core::Expr& expr, bool is_viewed, std::vector<Uses>& uses) const;
  void note_arguments(const core::expr::Call& call, std::vector<Uses>& uses) const;

  const core::Program& program_;
  std::map<core::FunctionId, std::vector<Uses>> uses_;  ///< By LocalId.
};

}  // namespace lqc::local
