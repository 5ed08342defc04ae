#include "core/term.hpp"

#include "support/overloaded.hpp"

namespace lqc::core {

void for_each_child(const Term& parent, const std::function<void(Term&)>& visit) {
  const Overloaded one{[&](const TermPtr& child) { visit(*child); },
                       [&](const std::vector<TermPtr>& children) {
                         for (const TermPtr& child : children) visit(*child);
                       }};
  const auto each = [&](const auto&... children) { (one(children), ...); };
  const Overloaded statement{
      [](const term::Select&) {},
      [&](const OneOf<term::Let, term::Destructure, term::Pick, term::Discard> auto& s) {
        each(s.value);
      }};
  std::visit(Overloaded{
                 [](const term::Nothing&) {},
                 [](const term::Variable&) {},
                 [](const term::Local&) {},
                 [](const term::ChorRef&) {},
                 [&](const term::Lambda& t) { each(t.body); },
                 [&](const term::Instantiate& t) { each(t.function); },
                 [&](const term::Call& t) { each(t.function, t.arguments); },
                 [&](const term::Tuple& t) { each(t.elements); },
                 [&](const term::Construct& t) { each(t.fields); },
                 [&](const term::Match& t) {
                   each(t.scrutinee);
                   for (const auto& arm : t.arms) each(arm.body);
                 },
                 [&](const term::Send& t) { each(t.value); },
                 [&](const term::Narrow& t) { each(t.value); },
                 [&](const term::If& t) { each(t.condition, t.then_branch, t.else_branch); },
                 [&](const term::While& t) { each(t.condition, t.body); },
                 [&](const term::For& t) { each(t.sequence, t.body); },
                 [&](const term::ForLoc& t) { each(t.body); },
                 [&](const term::Assign& t) { each(t.value); },
                 [&](const term::Conclave& t) { each(t.body); },
                 [&](const term::OnTeams& t) { each(t.teams, t.body); },
                 [&](const term::Collective& t) { each(t.operands); },
                 [&](const term::Block& t) {
                   for (const auto& s : t.statements) std::visit(statement, s.node);
                   each(t.result);
                 },
             },
             parent.node);
}

}  // namespace lqc::core
