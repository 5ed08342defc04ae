#pragma once

#include <memory>
#include <string>
#include <vector>

#include "driver/compile.hpp"
#include "library/linker.hpp"
#include "sim/simulate.hpp"

namespace lqc::testing {

/// A program that is compiled from text, for one rank count.
class Job {
 public:
  Job(const std::string& text, core::Rank ranks);

  const core::Program& program() const { return compilation_->program; }
  const Sources& sources() const { return compilation_->sources; }
  local::Code& code() { return code_; }
  /// A test may change them.
  std::vector<network::Program>& network_programs() { return compilation_->programs; }

  sim::Outcome simulate(sim::Options options = {});
  /// Runs `main` as one rank, and returns what that rank printed.
  std::vector<std::string> run(runtime::Endpoint& endpoint);
  /// The value of the `const` with this name.
  local::Value constant(std::string_view name);
  /// The failure or the fault. Empty if there is neither.
  std::string trouble(const sim::Outcome& outcome) const;

 private:
  std::unique_ptr<driver::Compilation> compilation_;
  library::Linker linker_;
  local::Code code_;
};

std::vector<std::string> lines_of(const sim::Outcome& outcome);

/// A file of tests/cases/runtime, in which one rank does all the printing.
struct Case {
  explicit Case(const std::string& name);

  std::string text;
  std::vector<core::Rank> rank_counts;
  std::vector<std::string> output;
};

/// Those that are quick enough to run in many ways.
inline const std::vector<std::string> kStressedCases{
    "calls_in_loops", "collectives_on_any_type", "farms_in_a_row",           "picked_sets",
    "reductions",     "short_local_code",        "values_keep_their_meaning"};

/// The defaults, and then ever harsher ones.
inline const std::vector<runtime::Options> kStressOptions{
    {},
    {.barriers = false, .synchronous_sends = true},
    {.barriers = false, .max_message_bytes = 1000, .max_cached_communicators = 4},
    {.synchronous_sends = true, .max_message_bytes = 56, .max_cached_communicators = 0}};

}  // namespace lqc::testing
