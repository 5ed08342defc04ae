#include "reference/locations.hpp"

#include <utility>

#include "support/overloaded.hpp"

namespace lqc::reference {
namespace {

namespace term = core::term;
using core::LocationSet;

LocationSet holders_in(const core::TypeRef& type) {
  return type->is_located() ? type->set : LocationSet{};
}

LocationSet statement_rloc(const term::Statement& statement, const core::Program& program) {
  return std::visit(
      Overloaded{
          [&](const term::Let& it) { return holders_in(program.variables[it.variable].type); },
          [](const term::Destructure& it) { return it.participants; },
          [](const term::Pick& it) { return it.binders; },
          [](const term::Select& it) { return it.sender | it.receivers; },
          [](const term::Discard&) { return LocationSet{}; },
      },
      statement.node);
}

}  // namespace

LocationSet rloc(const core::Term& term, std::size_t position, const core::Program& program) {
  return std::visit(
      Overloaded{
          [&](const term::Variable&) { return holders_in(term.type); },
          [&](const term::Local&) { return term.type->set; },
          [](const term::Call& it) { return it.function->type->set; },
          [](const term::Match& it) { return it.participants; },
          [](const term::Send& it) { return it.sender | it.receivers; },
          [](const term::If& it) { return it.condition->type->set; },
          [](const term::While& it) { return it.condition->type->set; },
          [](const term::For& it) { return it.sequence->type->set; },
          [&](const term::Assign& it) {
            const core::Type& variable = *program.variables[it.variable].type;
            return variable.is(core::TypeTag::Each) ? it.value->type->set : variable.set;
          },
          [&](const term::OnTeams& it) {
            return position == 0 ? it.teams->type->set : LocationSet{};
          },
          [](const term::Collective& it) { return it.members | it.other; },
          [&](const term::Block& it) {
            if (position == it.statements.size()) return LocationSet{};
            return statement_rloc(it.statements[position], program);
          },
          [](const OneOf<term::Nothing, term::ChorRef, term::Lambda, term::Instantiate, term::Tuple,
                         term::Construct, term::Narrow, term::ForLoc, term::Conclave> auto&) {
            return LocationSet{};
          },
      },
      term.node);
}

const LocationSet& TermLocations::cloc(const core::Term& term) {
  if (const auto found = known_.find(&term); found != known_.end()) return found->second;
  LocationSet all = rloc(term, 0, *program_);
  if (const auto* block = std::get_if<term::Block>(&term.node)) {
    for (const term::Statement& it : block->statements) all = all | statement_rloc(it, *program_);
  }
  if (!std::holds_alternative<term::Lambda>(term.node)) {
    core::for_each_child(term, [&](const core::Term& child) { all = all | cloc(child); });
  }
  if (const auto* loop = std::get_if<term::ForLoc>(&term.node)) {
    all = all.without(loop->member) | loop->members;
  }
  if (const auto* teams = std::get_if<term::OnTeams>(&term.node)) all = all.without(teams->team);
  return known_.emplace(&term, std::move(all)).first->second;
}

}  // namespace lqc::reference
