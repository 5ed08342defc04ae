#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/interpreter.hpp"
#include "sim/network.hpp"

namespace lqc::sim {

struct Options {
  NetworkOptions network;  ///< Its `ranks` must be those of the local::Code.
  runtime::Options runtime;
  /// Called for each rank's machine before it runs: the place to seed it. If it sets `print`, the
  /// rank's output is not captured.
  std::function<void(local::Machine&)> prepare;
  /// Gives the transport that a rank uses in place of its own.
  std::function<runtime::Transport&(runtime::Transport&)> intercept;
  std::function<runtime::Observers(Rank)> observers;
};

struct Line {
  Rank rank = 0;
  std::string text;
  friend bool operator==(const Line&, const Line&) = default;
};

struct Outcome {
  /// The first rank to fail ends the job.
  std::optional<runtime::Failure> failure;
  /// See NetworkOutcome::fault. For a checked program, it is a bug in lqc.
  std::string fault;
  std::vector<Line> output;  ///< In the order it was printed.
  /// By rank. They must not outlive the local::Code.
  std::vector<runtime::Slot> results;
  Traffic traffic;

  bool succeeded() const { return !failure && fault.empty(); }
};

/// Runs `entry`, which takes no arguments, on every rank that one of `programs` is for. The other
/// ranks stay idle. The ranks share `code`, so a function is compiled once for all of them.
Outcome simulate(std::span<const network::Program> programs, core::ChorId entry, local::Code& code,
                 const Sources& sources, const Options& options);

}  // namespace lqc::sim
