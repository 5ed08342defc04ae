#include "project/merging/tell.hpp"

#include <utility>

#include "project/projector.hpp"

namespace lqc::project {
namespace {

struct Rehearsal {
  bool projects = false;
  std::vector<core::term::If*> unmerged;
};

/// A `chor` is projected from the types of the others, so it can be tried by itself.
Rehearsal rehearse(core::Program& program, const Sources& sources, core::ChorId chor, Risky risky) {
  try {
    Workspace workspace(program);
    Diagnostics errors;
    Reporter reporter(workspace, sources, errors);
    Projector projector(workspace, reporter, false);
    projector.project_chor(program.chors[chor], risky);
    return {errors.empty(), projector.unmerged()};
  } catch (const TooComplex&) {
    return {};
  }
}

/// One of the holders that every launch has. A declared rank is best, since all know who that is.
std::optional<core::LocationSet> spokesman(const core::LocationSet& holders,
                                           const core::Program& program) {
  if (const core::NamedRanks* most = program.most_demanding();
      most != nullptr && !holders.ranks.empty()) {
    const core::Rank first = holders.ranks.intervals().front().begin;
    if (first < core::ranks_needed(most->ranks)) return core::LocationSet{core::RankSet::of(first)};
  }
  for (const core::TypeVariableId id : holders.variables) {
    if (program.type_variables[id].kind == core::Kind::Loc) return core::LocationSet::of(id);
  }
  return std::nullopt;
}

/// False if the condition has a `~> _` already, or nobody to send it.
bool add_inferred_send(core::TermPtr& condition, const core::Program& program) {
  const auto* written = std::get_if<core::term::Send>(&condition->node);
  std::optional<core::LocationSet> sender = spokesman(condition->type->set, program);
  if (!sender || (written != nullptr && written->inferred)) return false;
  auto told = std::make_unique<core::Term>(core::Term{condition->span, condition->type});
  told->node = core::term::Send{std::move(condition), std::move(*sender), {}, told->span, true};
  condition = std::move(told);
  return true;
}

void remove_send(core::TermPtr& condition) {
  core::TermPtr value = std::move(std::get<core::term::Send>(condition->node).value);
  condition = std::move(value);
}

}  // namespace

bool tell_followers(core::Program& program, const Sources& sources, core::ChorId chor) {
  if (!rehearse(program, sources, chor, Risky::AtOnce).projects) return false;
  // A new send is an action, so the `if`s around it may have to tell their followers in turn.
  std::vector<core::term::If*> told;
  for (bool has_grown = true; has_grown;) {
    const Rehearsal rehearsal = rehearse(program, sources, chor, Risky::Deferred);
    if (rehearsal.projects) return !told.empty();
    const std::size_t earlier = told.size();
    for (core::term::If* branch : rehearsal.unmerged) {
      if (add_inferred_send(branch->condition, program)) told.push_back(branch);
    }
    has_grown = told.size() > earlier;
  }
  for (core::term::If* branch : told) remove_send(branch->condition);
  return false;
}

}  // namespace lqc::project
