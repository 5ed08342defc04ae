#pragma once

#include <map>
#include <set>

#include "core/effects.hpp"
#include "network/program.hpp"

namespace lqc::optimise {

using Registers = std::set<network::Register>;

/// Says what the statements of one function would do to transfers in flight. It does not look into
/// the blocks within a statement.
class Hazards {
 public:
  Hazards(const network::Function& function, core::Effects& effects);

  /// Whether no transfer may be in flight when it runs.
  bool is_wall(const network::Statement& statement) const;
  bool takes_long(const network::Statement& statement) const;
  /// Those of `results` that it may read or write.
  Registers needs(const network::Statement& statement, const Registers& results) const;

  /// Adds the registers that share an array with what the statement sends.
  void add_sources(const network::Statement& statement, Registers& sources) const;
  /// Whether it would change one of those in place. With a send in flight it would make a copy.
  static bool changes(const network::Statement& statement, const Registers& sources);

  /// Whether the whole of a loop can run with these in flight, and starts nothing itself.
  bool can_pass(const network::Loop& loop, const Registers& results,
                const Registers& sources) const;

 private:
  core::Effects& effects_;
  Registers aliases_;
  std::map<network::Register, network::Register> loaded_from_;
};

}  // namespace lqc::optimise
