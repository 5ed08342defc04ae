#include "project/merging/risk.hpp"

#include "project/specialise.hpp"
#include "support/overloaded.hpp"

namespace lqc::project {

namespace expr = core::expr;

bool Risks::is_risky(const Step& step) {
  if (step.op == Op::MakeType) return !type_variables_in(*step.types[0], program_).empty();
  return step.op == Op::Value && is_risky(core::FunctionId{step.id});
}

bool Risks::is_risky(core::FunctionId code) {
  if (const auto known = risky_code_.find(code); known != risky_code_.end()) return known->second;
  const core::Function& function = program_.functions[code];
  return risky_code_[code] = !function.outer_types.empty() || may_fail(*function.body);
}

bool Risks::may_fail(const core::Expr& code) {
  const auto* global = std::get_if<expr::Global>(&code.node);
  // The one call in a value that can fail is for the end of `a..=b`.
  const auto* call = std::get_if<expr::Call>(&code.node);
  bool may = (global != nullptr && !is_plain(global->global)) ||
             (call != nullptr && program_.functions[call->function].body != nullptr);
  for_each_child(code, [&](const core::Expr& part) { may = may || may_fail(part); });
  return may;
}

bool Risks::is_plain(core::GlobalId global) {
  const auto known = plain_globals_.find(global);
  if (known != plain_globals_.end()) return known->second;
  const std::optional<core::FunctionId> value = program_.globals[global].value;
  const bool plain = !value || is_plain(*program_.functions[*value].body);
  return plain_globals_[global] = plain;
}

/// Literals, and arithmetic on them that cannot fail. A form that is not listed counts as a risk.
bool Risks::is_plain(const core::Expr& code) {
  bool plain = std::visit(
      Overloaded{
          [&](const expr::Global& e) { return is_plain(e.global); },
          [&](const expr::Binary& e) {
            const auto* divisor = std::get_if<expr::Integer>(&e.right->node);
            const bool divides = e.op == BinaryOp::Divide || e.op == BinaryOp::Remainder;
            const core::Type& operand = *e.left->type;
            return (operand.is_number() || operand.is(core::TypeTag::Bool)) &&
                   (!divides || operand.is_real() || (divisor != nullptr && divisor->value != 0));
          },
          []<class Node>(const Node&) {
            return kIsOneOf<Node, expr::Integer, expr::Real, expr::String, expr::Ranks, expr::Unary,
                            expr::Cast, expr::Aggregate, expr::Construct, expr::Field>;
          },
      },
      code.node);
  for_each_child(code, [&](const core::Expr& part) { plain = plain && is_plain(part); });
  return plain;
}

}  // namespace lqc::project
