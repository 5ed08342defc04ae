#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/source.hpp"

namespace lqc::local {

/// A failure of local code. A builtin throws one with only a message, or any other std::exception,
/// and the machine adds the places.
///
/// What the abandoned calls held is not released one by one. Its memory goes with the Shapes.
class RunError : public std::runtime_error {
 public:
  static constexpr std::size_t kMaxCalls = 32;

  explicit RunError(const std::string& message) : std::runtime_error(message) {}

  /// The same failure, with `remark` in parentheses after its message.
  RunError with_remark(const std::string& remark) const {
    RunError longer(what() + (" (" + remark + ")"));
    longer.span = span;
    longer.calls = calls;
    longer.has_more_calls = has_more_calls;
    return longer;
  }

  /// The innermost place in the user's code. None if only the library was running.
  std::optional<Span> span;
  /// The user's calls that led there, innermost first. A tail call that may recur leaves no trace.
  std::vector<Span> calls;
  bool has_more_calls = false;  ///< There were more than kMaxCalls.
};

}  // namespace lqc::local
