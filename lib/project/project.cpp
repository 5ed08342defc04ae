#include "project/project.hpp"

#include <set>
#include <utility>

#include "project/emit.hpp"
#include "project/fusion.hpp"
#include "project/merging/tell.hpp"
#include "project/projector.hpp"
#include "support/invariant.hpp"

namespace lqc::project {
namespace {

using Chors = std::set<core::ChorId>;

struct Attempt {
  std::vector<network::Program> programs;
  Diagnostics errors;
  /// Those that failed, and in which followers had put off values. That may be the only reason.
  Chors doubtful;
};

std::vector<network::Program> emit_classes(Workspace& workspace, const core::RankSet& ranks) {
  plan_fusion(workspace);
  std::vector<network::Program> programs;
  const std::vector<core::RankSet>& classes = workspace.membership.classes();
  for (std::size_t i = 0; i < classes.size(); ++i) {
    if (!(classes[i] & ranks).empty()) programs.push_back(emit(workspace, i));
  }
  return programs;
}

/// In the `hasty` chors, followers make risky values at once.
Attempt project_once(core::Program& program, const Sources& sources, const Options& options,
                     const Chors& hasty) {
  Attempt attempt;
  Span at = program.declared.empty() ? Span() : program.declared.front().span;
  std::optional<Workspace> workspace;
  core::ChorId id;
  try {
    Reporter reporter(workspace.emplace(program), sources, attempt.errors);
    Projector projector(*workspace, reporter, options.compares_replicas);
    for (; id.index < program.chors.size(); ++id.index) {
      at = program.chors[id].span;
      const std::size_t earlier_errors = attempt.errors.size();
      workspace->chors.push_back(projector.project_chor(
          program.chors[id], hasty.contains(id) ? Risky::AtOnce : Risky::Deferred));
      const bool has_deferred = std::exchange(workspace->deferrals, 0) > 0;
      if (has_deferred && attempt.errors.size() != earlier_errors) attempt.doubtful.insert(id);
    }
    invariant(attempt.errors.empty() || !options.compares_replicas,
              "comparing replicas leaves no rank knowing less");
    if (attempt.errors.empty()) attempt.programs = emit_classes(*workspace, options.ranks);
  } catch (const TooComplex&) {
    attempt.errors.error(Code::Limit, at, "this is too intricate to project")
        .note("send conditions to those who act on them, or split it into smaller functions");
    if (workspace && workspace->deferrals > 0) attempt.doubtful.insert(id);
  }
  return attempt;
}

/// Whether a program is accepted must not depend on what its consts could do. So where putting
/// them off fails, followers are told the condition, or as a last resort do not put them off.
Attempt find_verdict(core::Program& program, const Sources& sources, const core::RankSet& ranks,
                     Chors& hasty) {
  for (;;) {
    Attempt attempt = project_once(program, sources, {.ranks = ranks}, hasty);
    if (attempt.doubtful.empty()) return attempt;
    for (const core::ChorId chor : attempt.doubtful) {
      if (!tell_followers(program, sources, chor)) hasty.insert(chor);
    }
  }
}

}  // namespace

std::optional<std::vector<network::Program>> project(core::Program& program, const Sources& sources,
                                                     Diagnostics& diagnostics,
                                                     const Options& options) {
  // Comparisons tell ranks more than they need, so the verdict and each `~> _` come from a
  // projection without them.
  Chors hasty;
  Attempt attempt = find_verdict(
      program, sources, options.compares_replicas ? core::RankSet() : options.ranks, hasty);
  if (options.compares_replicas && attempt.errors.empty()) {
    attempt = project_once(program, sources, options, hasty);
  }
  if (attempt.errors.empty()) return std::move(attempt.programs);
  diagnostics.append(std::move(attempt.errors));
  return std::nullopt;
}

}  // namespace lqc::project
