#pragma once

#include <optional>
#include <string>

namespace lqc::observe {

/// What the user asked to see of a run.
struct Settings {
  bool table = false;
  std::optional<std::string> stats_file;
  std::optional<std::string> trace_file;
  std::optional<bool> progress;  ///< None shows it only to someone at a prompt.

  bool records() const { return table || stats_file || trace_file; }
};

}  // namespace lqc::observe
