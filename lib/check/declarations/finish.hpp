#pragma once

#include "check/context.hpp"

namespace lqc::check {

/// Types are inferred across one whole top-level declaration. This marks where one begins, and at
/// its end replaces every unknown type in what the declaration added to the program.
class Finisher {
 public:
  explicit Finisher(Context& context)
      : context_(context),
        first_function_(context.program.functions.next_id()),
        first_variable_(context.program.variables.next_id()) {}

  /// Call one of these: with nothing for a global, or with the declaration's function or term.
  void finish();
  void finish(core::Function& function);
  void finish(core::Term& term);

 private:
  void settle(TypeRef& type, Span span);
  void settle_function(core::Function& function);
  void settle_expr(core::Expr& expr, core::Function& function);
  void settle_local_type(TypeRef& type, Span span, core::Function& function);
  void settle_term(core::Term& term);
  std::vector<TypeRef> outer_types_of(core::FunctionId function) const;

  Context& context_;
  core::FunctionId first_function_;
  core::VariableId first_variable_;
};

/// Judges the context's requirements, and clears them.
void check_requirements(Context& context);

}  // namespace lqc::check
