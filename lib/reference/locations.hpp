#pragma once

// The paper's rloc and cloc, as written in the program. Scope::resolve turns them into ranks.

#include <cstddef>
#include <unordered_map>
#include <vector>

#include "core/program.hpp"

namespace lqc::reference {

/// rloc of the redex that `term` itself becomes. For a Block, that of the statement at `position`.
/// Where the paper has every location, lqc has the enclosing conclave.
core::LocationSet rloc(const core::Term& term, std::size_t position, const core::Program& program);

/// cloc, worked out once for each term.
class TermLocations {
 public:
  explicit TermLocations(const core::Program& program) : program_(&program) {}

  const core::LocationSet& cloc(const core::Term& term);

 private:
  const core::Program* program_;
  std::unordered_map<const core::Term*, core::LocationSet> known_;
};

}  // namespace lqc::reference
