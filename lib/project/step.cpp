#include "project/step.hpp"

#include <algorithm>

namespace lqc::project {

bool may_assign(const Step& step) {
  return step.op == Op::Loop || std::ranges::any_of(step.operands, [](const Operand& operand) {
           return operand.access == Access::Update;
         });
}

void rewrite_formulas(Demand& demand, const std::function<Formula(Formula)>& rewrite) {
  demand.kept = rewrite(demand.kept);
  for (Demand& part : demand.parts) rewrite_formulas(part, rewrite);
}

void rewrite_formulas(Step& step, const std::function<Formula(Formula)>& rewrite) {
  step.guard = rewrite(step.guard);
  step.certain = rewrite(step.certain);
  for (Operand& operand : step.operands) rewrite_formulas(operand.demand, rewrite);
  for (Body& body : step.body) {
    body.context = rewrite(body.context);
    rewrite_formulas(body.value.demand, rewrite);
    for (Step& inner : body.steps) rewrite_formulas(inner, rewrite);
  }
}

}  // namespace lqc::project
