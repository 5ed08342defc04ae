#include "project/project.hpp"

#include "project/emit.hpp"
#include "project/projector.hpp"

namespace lqc::project {

Projection::Projection(std::vector<network::Program> programs) : programs_(std::move(programs)) {
  for (const network::Program& program : programs_) classes_.push_back(program.ranks);
}

std::optional<Projection> project(core::Program& program, const Sources& sources,
                                  Diagnostics& diagnostics) {
  const std::size_t earlier_errors = diagnostics.size();
  Span at = program.declared.empty() ? Span() : program.declared.front().span;
  try {
    Workspace workspace(program);
    Reporter reporter(workspace, sources, diagnostics);
    Projector projector(workspace, reporter);
    for (core::Chor& chor : program.chors) {
      at = chor.span;
      workspace.chors.push_back(projector.project_chor(chor));
    }
    if (diagnostics.size() != earlier_errors) return std::nullopt;

    std::vector<network::Program> programs;
    programs.reserve(workspace.membership.classes().size());
    for (std::size_t i = 0; i < workspace.membership.classes().size(); ++i) {
      programs.push_back(emit(workspace, i));
    }
    return Projection(std::move(programs));
  } catch (const TooComplex&) {
    diagnostics.error(Code::Limit, at, "this is too intricate to project")
        .note("send conditions to those who act on them, or split it into smaller functions");
    return std::nullopt;
  }
}

}  // namespace lqc::project
