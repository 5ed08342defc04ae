#pragma once

#include <vector>

#include "core/program.hpp"
#include "observe/record.hpp"
#include "observe/settings.hpp"

namespace lqc::observe {

/// A job that has ended.
struct Run {
  const core::Program& program;
  const Sources& sources;
  /// Simulated ranks take turns, so each one's waiting includes the others' computing.
  bool is_simulated = false;
  bool has_jit = true;
  std::vector<Record> records;  ///< By rank, and all by one clock.
};

/// Why the files of `settings` could not be written, so that no run is wasted on finding out.
std::optional<std::string> obstacle_to_report(const Settings& settings);

/// Prints and writes all that `settings` asks for. If a file is lost, it says why on standard error
/// and gives false.
bool report(const Run& run, const Settings& settings);

}  // namespace lqc::observe
