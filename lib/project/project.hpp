#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/program.hpp"
#include "network/program.hpp"
#include "support/diagnostic.hpp"

namespace lqc::project {

/// The network programs of a choreography: one for each class of ranks that it tells apart.
class Projection {
 public:
  explicit Projection(std::vector<network::Program> programs);

  /// They cover the program's locations, in the order of their first ranks.
  const std::vector<core::RankSet>& classes() const { return classes_; }
  const network::Program& program(std::size_t class_index) const { return programs_[class_index]; }

 private:
  std::vector<core::RankSet> classes_;
  std::vector<network::Program> programs_;
};

/// Endpoint projection. It also completes each `~> _` in `program`. Gives nothing if it reported a
/// location that would have to act on what it does not know.
std::optional<Projection> project(core::Program& program, const Sources& sources,
                                  Diagnostics& diagnostics);

}  // namespace lqc::project
