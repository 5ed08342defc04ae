#pragma once

#include <map>
#include <set>
#include <string>

#include "core/program.hpp"

namespace lqc::journal {

/// Names a program's pools and functions by where they are written, in a way that neither the
/// compiler's numbering nor an edit of another declaration can change.
class Places {
 public:
  Places(const core::Program& program, const Sources& sources);

  /// `main/2` for the second `farm` or `steer` that is written in `main`.
  const std::string& of_pool(Span call) const { return pools_.at(call); }
  /// Whether the pool is written in a team's block, or in a `chor` that such a block may call.
  bool is_in_team(Span call) const { return pools_in_teams_.contains(call); }
  /// Whether it is in no loop, and only one call leads to it from `main`.
  bool runs_once(Span call) const { return pools_that_run_once_.contains(call); }
  /// Of a Lambda: a top-level `chor`'s name, or `main#2` for the second `chor` within `main`.
  const std::string& of_chor(Span lambda) const { return chors_.at(lambda); }
  /// A declared function's name. A closure is `main#3` for the third in `main`, or `main/2#1` for
  /// the first within the call of that pool.
  std::string of_function(core::FunctionId id) const;

 private:
  void add_pools(const core::Chor& chor);
  const std::string& owner_of(Span closure) const;

  const core::Program& program_;
  const Sources& sources_;
  std::map<Span, std::string> declarations_;
  std::map<Span, std::string> pools_;
  std::map<Span, std::string> chors_;
  std::set<Span> pools_in_teams_;
  std::set<Span> pools_that_run_once_;
  std::map<std::string, std::set<Span>> closures_;  ///< By owner.
};

}  // namespace lqc::journal
