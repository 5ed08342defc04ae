#pragma once

#include <optional>
#include <vector>

#include "core/program.hpp"
#include "network/program.hpp"
#include "support/diagnostic.hpp"

namespace lqc::project {

struct Options {
  /// Whose network programs are wanted. The whole choreography is checked in any case.
  core::RankSet ranks = core::RankSet::range(0);
  /// Whether holders compare a value before they act on it. It accepts the same choreographies.
  bool compares_replicas = false;
};

/// Endpoint projection: a network program for each class of ranks that the choreography tells
/// apart, in the order of their first ranks. It also completes each `~> _` in `program`, and may
/// add some (see merging/tell.hpp). Gives nothing if it reported a location that would have to act
/// on what it does not know.
std::optional<std::vector<network::Program>> project(core::Program& program, const Sources& sources,
                                                     Diagnostics& diagnostics,
                                                     const Options& options = {});

}  // namespace lqc::project
