#include "project/merging/risk.hpp"

#include "project/specialise.hpp"
#include "support/overloaded.hpp"

namespace lqc::project {

namespace expr = core::expr;

namespace {

bool always_succeeds(BinaryOp op, const core::Type& left, const core::Expr& right) {
  const auto* divisor = std::get_if<expr::Integer>(&right.node);
  const bool divides = op == BinaryOp::Divide || op == BinaryOp::Remainder;
  return (left.is_number() || left.is(core::TypeTag::Bool)) &&
         (!divides || left.is_real() || (divisor != nullptr && divisor->value != 0));
}

}  // namespace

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

bool Risks::is_plain(core::FunctionId code) {
  const core::Function& function = program_.functions[code];
  return function.outer_types.empty() && is_plain(*function.body);
}

/// The `min` or `max` of two numbers.
bool Risks::is_extremum(const expr::Call& call) const {
  const core::Function& callee = program_.functions[call.function];
  return callee.origin == core::Function::Origin::Builtin &&
         (callee.name == "min" || callee.name == "max") && call.arguments[0]->type->is_number();
}

/// Literals, variables, and arithmetic that cannot fail. A form that is not listed counts as a
/// risk.
bool Risks::is_plain(const core::Expr& code) {
  bool plain = std::visit(
      Overloaded{
          [&](const expr::Global& e) { return is_plain(e.global); },
          [](const expr::Binary& e) { return always_succeeds(e.op, *e.left->type, *e.right); },
          [](const expr::Assign& e) {
            return !e.op || always_succeeds(*e.op, *e.place->type, *e.value);
          },
          [&](const expr::Call& e) { return is_extremum(e); },
          []<class Node>(const Node&) {
            return kIsOneOf<Node, expr::Integer, expr::Real, expr::String, expr::Ranks, expr::Unary,
                            expr::Cast, expr::Aggregate, expr::Construct, expr::Field,
                            expr::Variable, expr::Block, expr::If>;
          },
      },
      code.node);
  for_each_child(code, [&](const core::Expr& part) { plain = plain && is_plain(part); });
  return plain;
}

}  // namespace lqc::project
