#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "project/slots.hpp"
#include "project/step.hpp"

namespace lqc::project {

/// Sets of locations as formulas about the rank that runs the code, and back again.
///
/// Ranks that no set tells apart form a class. The first atoms of the logic spell the number of the
/// class, so one projection serves every class.
class Membership {
 public:
  Membership(const core::Program& program, Logic& logic, Slots& slots);

  const std::vector<core::RankSet>& classes() const { return classes_; }
  Formula is_class(std::size_t index) const { return class_formulas_[index]; }

  /// "I am in the set." That is false of a variable that I was not told, by T-LetLoc.
  Formula member(const core::LocationSet& set);
  Formula member(core::TypeVariableId variable);
  /// Who has any part of a value of this type.
  Demand holders(const core::Type& type);

  void set_knowers(core::TypeVariableId picked, Formula binders) {
    knowers_[picked.index] = binders;
  }
  Formula knows(core::TypeVariableId variable) const { return knowers_[variable.index]; }
  Formula knows(const core::LocationSet& set) const;

  /// A smallest set that covers `who`, written with those of the declared names and of the
  /// variables that it may name that lie in `within`.
  core::LocationSet cover(Formula who, Formula within,
                          const std::function<bool(core::TypeVariableId)>& may_name);
  /// The classes and variables that cover `who`, for a message.
  core::LocationSet describe(Formula who);
  std::string in_words(Formula who);

  /// The innermost team that is being projected. As a formula it is all of the set that was split,
  /// so while it is set, those three name nothing that lies outside it.
  std::optional<core::TypeVariableId> team;

 private:
  void find_classes();
  void order_variables();
  Formula member(const core::RankSet& ranks);
  void keep_to_team(std::vector<core::LocationSet>& candidates, Formula within);
  core::LocationSet smallest_cover(Formula who, const std::vector<core::LocationSet>& candidates);

  const core::Program& program_;
  Logic& logic_;
  Slots& slots_;
  std::vector<core::RankSet> classes_;
  std::vector<Formula> class_formulas_;
  std::map<core::RankSet, Formula> rank_formulas_;
  std::vector<std::optional<Formula>> variable_formulas_;
  std::vector<Formula> knowers_;
};

}  // namespace lqc::project
