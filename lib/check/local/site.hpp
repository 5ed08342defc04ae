#pragma once

#include "check/chor/enclosure.hpp"

namespace lqc::check {

/// Where a piece of local code runs, and so which choreographic variables it sees: the Σ|ρ of
/// T-Done.
struct Site {
  Context& context;
  Enclosure& enclosure;
  Span span;
  LocationSet where;
  bool each = false;
  /// The code has no location written before it, so only its closures may use variables.
  bool is_bare = false;
  /// The bare code is an assignment, which takes braces when it is given a location.
  bool is_assignment = false;
  /// Nothing else says where it runs: it runs wherever all that it uses is held.
  bool is_open = false;
  std::vector<core::term::Local::Input> inputs;
  /// The variables that bare code uses outside a closure. Where it should run depends on its
  /// effect, so they are reported at its end.
  std::vector<std::pair<core::VariableId, syntax::Name>> unlocated;

  /// Whether each rank that runs the code is on its own, so that they need not agree.
  bool is_solitary() const { return each || context.as_location(where); }
  /// Whether the code can read the variable. An open site shrinks until it can.
  bool admit(core::VariableId variable);
  /// An open site shrinks to those who know the set.
  void admit(const LocationSet& set);
  void report_unreadable(core::VariableId variable, const syntax::Name& use) const;
  /// Reports a variable used outside a closure in bare code.
  void report_needs_location(core::VariableId variable, const syntax::Name& use,
                             const Effect& effect) const;
  bool check_assignable(const ChorBinding& binding, const syntax::Name& use) const;
  /// Reports code whose replicas could disagree.
  void check_effect(const Effect& effect) const;
};

}  // namespace lqc::check
