#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "core/rank_set.hpp"
#include "property/order.hpp"

namespace lqc::property {

/// One program, and how to try it.
struct Trial {
  std::string text;
  std::uint64_t seed = 0;  ///< For the schedules.
  core::Rank ranks = 0;
  bool is_damaged = false;  ///< So it may be rejected, or fail as it runs.
  bool is_native = false;   ///< It is also run as machine code.
  /// Of a program of tokens, which may have failures on purpose. It is held only to the last three
  /// properties, under more schedules.
  const Order* order = nullptr;
};

struct Violation {
  std::string property;
  /// What a reduced program must still show: the code of a diagnostic, or the premise that fails.
  std::string kind;
  std::string details;
};

/// How often each thing was seen.
using Counts = std::map<std::string, std::size_t, std::less<>>;

struct Statistics {
  Counts verdicts;
  Counts constructs;
  Counts steps;
};

/// The things that must be among `Statistics::verdicts` and `Statistics::steps` after a long run,
/// if the properties are to mean anything.
void expect_coverage(Statistics& statistics, bool with_native, bool with_tokens);

/// Holds a program to every property:
///
///   acceptance    a program without damage is accepted, and does not fail
///   paper         what the paper projects, the product projects
///   preservation  the choreography is well typed before and after each step
///   progress      it can step until it is a value
///   schedules     in any order of steps, each rank prints the same
///   deadlock      the projected program runs to its end, with no message left over
///   agreement     each of its ranks prints what the semantics says, with and without the
///                 optimiser, and when it checks replicas
///   order         a line that messages put after another is printed after it
std::optional<Violation> check(const Trial& trial, Statistics& statistics);

}  // namespace lqc::property
