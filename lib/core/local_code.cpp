#include "core/local_code.hpp"

#include "support/overloaded.hpp"

namespace lqc::core {

void for_each_child(const Expr& parent, const std::function<void(Expr&)>& visit) {
  const Overloaded one{[&](const ExprPtr& child) {
                         if (child) visit(*child);
                       },
                       [&](const std::vector<ExprPtr>& children) {
                         for (const ExprPtr& child : children) visit(*child);
                       }};
  const auto each = [&](const auto&... children) { (one(children), ...); };
  std::visit(Overloaded{
                 [](const expr::Integer&) {},
                 [](const expr::Real&) {},
                 [](const expr::String&) {},
                 [](const expr::Ranks&) {},
                 [](const expr::TypeRep&) {},
                 [](const expr::Variable&) {},
                 [](const expr::Global&) {},
                 [](const expr::Break&) {},
                 [](const expr::Continue&) {},
                 [&](const expr::Unary& e) { each(e.operand); },
                 [&](const expr::Binary& e) { each(e.left, e.right); },
                 [&](const expr::Cast& e) { each(e.value); },
                 [&](const expr::Aggregate& e) { each(e.elements); },
                 [&](const expr::Construct& e) { each(e.fields); },
                 [&](const expr::Field& e) { each(e.base); },
                 [&](const expr::Index& e) { each(e.base, e.index); },
                 [&](const expr::Slice& e) {
                   each(e.base);
                   for (const auto& axis : e.axes) each(axis.begin, axis.end, axis.step);
                 },
                 [&](const expr::Elementwise& e) {
                   for (const auto& operand : e.operands) each(operand.value);
                   each(e.body);
                 },
                 [&](const expr::Interpolate& e) {
                   for (const auto& part : e.parts) each(part.value);
                 },
                 [&](const expr::Closure& e) { each(e.captures); },
                 [&](const expr::Instantiate& e) { each(e.function); },
                 [&](const expr::Call& e) { each(e.arguments); },
                 [&](const expr::CallValue& e) { each(e.function, e.arguments); },
                 [&](const expr::Assign& e) { each(e.place, e.value); },
                 [&](const expr::Let& e) { each(e.value); },
                 [&](const expr::Block& e) { each(e.statements, e.result); },
                 [&](const expr::If& e) { each(e.condition, e.then_branch, e.else_branch); },
                 [&](const expr::Match& e) {
                   each(e.scrutinee);
                   for (const auto& arm : e.arms) each(arm.guard, arm.body);
                 },
                 [&](const expr::While& e) { each(e.condition, e.body); },
                 [&](const expr::ForRange& e) { each(e.begin, e.end, e.body); },
                 [&](const expr::ForEach& e) { each(e.array, e.body); },
                 [&](const expr::Return& e) { each(e.value); },
             },
             parent.node);
}

}  // namespace lqc::core
