#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "core/program.hpp"
#include "support/source.hpp"

namespace lqc::runtime {

/// A run-time failure on one rank. The others may be waiting for this one, so whoever catches it
/// must end the job, and must not finalize MPI first.
class Failure : public std::runtime_error {
 public:
  Failure(core::Rank rank, Span span, const std::string& message)
      : std::runtime_error(message), rank(rank), span(span) {}

  core::Rank rank;
  Span span;
  /// The calls that led there, local and choreographic, innermost first. A cycle of tail calls
  /// counts once.
  std::vector<Span> calls;
  bool has_more_calls = false;
};

/// `rank 3 (Pool)`
std::string describe_rank(core::Rank rank, const core::Program& program);

/// `job.chor:12:5: error: rank 3 (Pool): message`, then a line for each call. Every line ends in a
/// line break.
std::string render(const Failure& failure, const core::Program& program, const Sources& sources);

}  // namespace lqc::runtime
