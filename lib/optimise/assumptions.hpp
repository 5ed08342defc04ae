#pragma once

#include <optional>
#include <vector>

#include "network/program.hpp"

namespace lqc::optimise {

/// What the enclosing branches have tested, for a pass that walks a function forwards.
class Assumptions {
 public:
  /// The walk enters one block of a branch. The condition must outlive the matching `leave`.
  void enter(const network::Condition& condition, bool outcome);
  void leave();
  /// Drops what was known of the registers that a statement changes, also in its blocks.
  void forget(const network::Statement& statement);
  /// The outcome of a condition, if the enclosing branches leave it only one.
  std::optional<bool> decide(const network::Condition& condition) const;

 private:
  struct Fact {
    const network::Condition* condition;
    bool outcome;
  };
  class Search;

  std::vector<Fact> facts_bearing_on(const network::Condition& condition) const;

  std::vector<std::optional<Fact>> facts_;  ///< One for each branch. None once it is out of date.
};

}  // namespace lqc::optimise
