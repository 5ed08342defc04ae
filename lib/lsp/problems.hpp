#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lsp/analysis.hpp"

namespace lqc::lsp {

/// A diagnostic, as an editor shows it.
struct Problem {
  struct Remark {
    Place place;
    std::string text;
    friend bool operator==(const Remark&, const Remark&) = default;
  };
  struct QuickFix {
    std::string title;
    Place place;
    std::string replacement;
    friend bool operator==(const QuickFix&, const QuickFix&) = default;
  };

  Place place;
  std::string_view code;
  std::string message;  ///< With the notes, each on a line of its own.
  std::vector<Remark> related;
  std::optional<QuickFix> fix;
  friend bool operator==(const Problem&, const Problem&) = default;
};

/// The program's errors, and one at each `import` that leads to some: the file that has them may
/// not be on the screen.
std::vector<Problem> problems_of(const Analysis& analysis);

}  // namespace lqc::lsp
