#pragma once

// Endpoint projection and merging, transcribed from the paper's appendix with its misprints put
// right (see docs/internals/calculus.md). It doubles the body at each location binder, as the paper
// does.

#include <cstdint>

#include "core/program.hpp"

namespace lqc::property {

enum class PaperVerdict : std::uint8_t {
  Projects,
  /// Only by merging two receives of different types, which lqc refuses.
  ProjectsWithUnequalReceives,
  Undefined,
  /// It has a form that the paper lacks, or its projection is too large.
  NotApplicable,
};

/// Projects the file of `main`, and what it reaches of other files, to every location, at any rank
/// count.
PaperVerdict project_as_in_paper(const core::Program& program);

}  // namespace lqc::property
