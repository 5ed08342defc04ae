#pragma once

// From a checked program to the network programs that ranks run.

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "network/program.hpp"
#include "project/project.hpp"

namespace lqc::driver {

/// The first pass, which makes network programs. The optimiser's follow it.
inline constexpr std::string_view kProjection = "project";

/// Whether LQC_VERIFY is set, as it is in tests.
bool verifies_by_default();

struct CompileOptions {
  project::Options projection;
  /// Off for whoever only wants the verdict.
  bool optimises = true;
  /// Whether each form is verified after each pass. A flaw is a std::logic_error.
  bool verifies = verifies_by_default();
  /// Sees each class's program after each pass.
  std::function<void(std::string_view pass, const network::Program&, const core::Program&,
                     const Sources&)>
      observe;
  /// False is `--overlap=off`.
  bool overlaps = true;
};

/// Projects and optimises. See project::project.
std::optional<std::vector<network::Program>> run_back_end(core::Program& program,
                                                          const Sources& sources,
                                                          Diagnostics& diagnostics,
                                                          const CompileOptions& options);

}  // namespace lqc::driver
