#pragma once

#include <set>
#include <string>
#include <string_view>

#include "project/merging/merge.hpp"
#include "support/diagnostic.hpp"

namespace lqc::project {

/// Explains why a program does not project.
class Reporter {
 public:
  Reporter(Workspace& workspace, const Sources& sources, Diagnostics& diagnostics)
      : program_(workspace.program),
        membership_(workspace.membership),
        sources_(sources),
        diagnostics_(diagnostics) {}

  /// `who` must `use` a variable that they were not told.
  void unknown_variable(Formula who, core::TypeVariableId variable, const core::term::Pick* pick,
                        Span span, std::string_view use);
  void unknown_choice(const Merge& merge, const core::term::If& branch);
  /// `who` act in `body` without holding `header`.
  void unknown_loop(Formula who, const Body& body, const core::Term& header);

 private:
  std::string action(const Step& step) const;
  std::optional<Fix> tell(const core::Term& value, Formula who);

  const core::Program& program_;
  Membership& membership_;
  const Sources& sources_;
  Diagnostics& diagnostics_;
  /// One missing receiver is one error, however often it uses the variable.
  std::set<std::pair<core::TypeVariableId, std::uint32_t>> reported_;
};

}  // namespace lqc::project
