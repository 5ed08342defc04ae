#pragma once

#include "core/fingerprint.hpp"
#include "project/membership.hpp"
#include "project/merging/risk.hpp"
#include "project/routes.hpp"

namespace lqc::project {

/// What all parts of projection share.
struct Workspace {
  explicit Workspace(const core::Program& checked) : program(checked) {}

  const core::Program& program;
  Logic logic;
  Slots slots{program.type_variables};
  Membership membership{program, logic, slots};
  core::Fingerprints fingerprints{program};
  Risks risks{program};
  Routes routes;
  /// A Lambda for each top-level `chor`.
  std::vector<Step> chors;
  /// How many steps of the current `chor` have been put off. See defer.hpp.
  std::size_t deferrals = 0;

  /// A new bool atom, which those in `holders` will set.
  Slot add_flag(Formula holders, std::string name) {
    const Slot flag = slots.add(Slots::Role::Flag, std::move(name));
    place_flag(flag, holders);
    return flag;
  }
  /// A flag matters only to its holders, so it is tested right after what says who they are. It can
  /// be placed again until a formula mentions it.
  void place_flag(Slot flag, Formula holders) { logic.add_atom(flag, logic.last_tier(holders)); }
};

}  // namespace lqc::project
