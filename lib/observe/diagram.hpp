#pragma once

#include <optional>
#include <span>
#include <string>

#include "reference/evaluate.hpp"

namespace lqc::observe {

struct Diagram {
  std::string text;  ///< A Mermaid `sequenceDiagram`.
  std::optional<reference::Failure> failure;
  std::optional<int> exit_status;  ///< If the program called `exit`.
};

/// Runs `entry` as reference::evaluate does, in program order, until it ends or fails or the
/// diagram is full.
Diagram draw_diagram(core::ChorId entry, std::span<local::Machine> machines, const Sources& sources,
                     bool has_barriers);

}  // namespace lqc::observe
