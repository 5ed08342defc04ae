#include "project/project.hpp"

#include "project/emit.hpp"
#include "project/fusion.hpp"
#include "project/projector.hpp"
#include "support/invariant.hpp"

namespace lqc::project {
namespace {

std::optional<std::vector<network::Program>> project_once(core::Program& program,
                                                          const Sources& sources,
                                                          Diagnostics& diagnostics,
                                                          const Options& options) {
  const std::size_t earlier_errors = diagnostics.size();
  Span at = program.declared.empty() ? Span() : program.declared.front().span;
  try {
    Workspace workspace(program);
    Reporter reporter(workspace, sources, diagnostics);
    Projector projector(workspace, reporter, options.compares_replicas);
    for (core::Chor& chor : program.chors) {
      at = chor.span;
      workspace.chors.push_back(projector.project_chor(chor));
    }
    if (diagnostics.size() != earlier_errors) {
      invariant(!options.compares_replicas, "comparing replicas leaves no rank knowing less");
      return std::nullopt;
    }

    plan_fusion(workspace);
    std::vector<network::Program> programs;
    const std::vector<core::RankSet>& classes = workspace.membership.classes();
    for (std::size_t i = 0; i < classes.size(); ++i) {
      if (!(classes[i] & options.ranks).empty()) programs.push_back(emit(workspace, i));
    }
    return programs;
  } catch (const TooComplex&) {
    diagnostics.error(Code::Limit, at, "this is too intricate to project")
        .note("send conditions to those who act on them, or split it into smaller functions");
    return std::nullopt;
  }
}

}  // namespace

std::optional<std::vector<network::Program>> project(core::Program& program, const Sources& sources,
                                                     Diagnostics& diagnostics,
                                                     const Options& options) {
  // Comparisons tell ranks more than they need, so the verdict and each `~> _` come from a
  // projection without them.
  if (options.compares_replicas && !project_once(program, sources, diagnostics, {.ranks = {}})) {
    return std::nullopt;
  }
  return project_once(program, sources, diagnostics, options);
}

}  // namespace lqc::project
