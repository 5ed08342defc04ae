#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "network/program.hpp"
#include "project/step.hpp"

namespace lqc::project {

/// Turns a flat list of guarded steps back into nested branches, so that a rank tests each
/// condition once, and skips at a stroke what is not for it.
class Nester {
 public:
  std::function<network::Statement(Step&)> statement;
  std::function<network::Condition(Formula)> condition;
  Logic& logic;

  /// Uses up the guards.
  network::Block nest(std::span<Step> steps) const;

 private:
  Formula widest_condition(std::span<const Step> steps) const;
};

}  // namespace lqc::project
