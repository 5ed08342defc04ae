#pragma once

#include <map>
#include <optional>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include "project/workspace.hpp"

namespace lqc::project {

/// The paper's E₁ ⊔ E₂, for every rank that does not know which of two branches is taken.
///
/// Such a rank follows the first branch. That is right as long as the second would have it do the
/// same, which is what a merge establishes, by walking both lists of steps with a formula for the
/// ranks that reach each pair of positions. When a selection shows a follower that the second
/// branch is the true one, it crosses over, just after the matching selection there. So no action
/// is ever emitted twice, and the result is as large as the two branches.
class Merge {
 public:
  /// Where the branches first part, for the ranks `who`. A null step is the end of its branch.
  struct Clash {
    Formula who;
    const Step* first = nullptr;
    const Step* second = nullptr;
  };

  /// Holders who put off looking at the condition. They follow as far as the branches agree.
  struct Deciders {
    Formula who;
    Formula condition;
  };

  Merge(Workspace& workspace, Body first, const Body& second, Formula followers,
        Deciders deciders = {})
      : Merge(workspace, std::move(first), second, followers | deciders.who, deciders, nullptr) {}
  Merge(const Merge&) = delete;
  Merge& operator=(const Merge&) = delete;
  ~Merge() = default;

  /// Those for whom the merge is undefined.
  Formula failed() const { return failed_; }
  const std::optional<Clash>& clash() const { return clash_; }
  /// The sends and reductions that some rank takes for one another.
  const std::vector<Routes::Tie>& ties() const { return ties_; }

  /// Both branches as one. `takes_second` says who goes straight to the second, and `second` is the
  /// branch that the merge was made with. Call it once.
  Body combine(Formula takes_second, Body second);

 private:
  using Position = std::pair<std::size_t, std::size_t>;
  /// What happens to the ranks `who` at a step of each branch.
  struct Event {
    Position at;
    Formula who;
  };
  /// Ranks `who` must use `slot` in place of a value of the first branch. It holds a merged
  /// function.
  struct Patch {
    Formula who;
    Slot slot;
  };
  using Patches = std::vector<Patch>;
  struct Definition {
    const Merge* owner;
    std::size_t index;
  };

  Merge(Workspace& workspace, Body first, const Body& second, Formula followers, Deciders deciders,
        Merge* parent);

  // merge.cpp: the walk
  void index(const Body& body, std::unordered_map<Slot, std::vector<std::size_t>>& values);
  void advance(Position at, Formula who);
  void compare_steps(Position at, Formula who);
  void compare_results(Position at, Formula who);
  void reach(Position at, Formula who);
  void pass_second(Position at, Formula who);
  void pair_up(Position at, Formula who);
  void identify(Slot first, Slot second, Formula who, std::vector<Step>& copies);
  void part(Position at, Formula who, const Step* first, const Step* second);
  /// A formula of the second branch, with its atoms replaced by those they were paired with.
  Formula translate(Formula formula) const;
  bool changes_first() const { return !crossings_.empty() || rewrites_ > 0; }
  void append_first(Body& result, Formula& runs);
  void append_second(Body& result, Body& second, Formula& runs) const;

  // merge_compare.cpp: each gives the part of `who` for whom the two differ
  Formula steps_differ(Step& first, const Step& second, Formula who, const Demand* use);
  Formula headers_differ(const Step& first, const Step& second, Formula who);
  Formula bodies_differ(Step& first, const Step& second, Formula who);
  Formula operands_differ(Operand& first, const Operand& second, Formula who, const Demand* use,
                          Formula readers);
  Formula values_differ(Slot first, Slot second, const Demand& demand, Formula who,
                        Patches& patches);
  Formula definitions_differ(Definition first, Definition second, const Demand& demand, Formula who,
                             Patches& patches);
  Formula variables_differ(core::TypeVariableId first, core::TypeVariableId second, Formula who);
  Formula sets_differ(const core::LocationSet& first, const core::LocationSet& second, Formula who);
  Formula lacks(const core::LocationSet& part, const core::LocationSet& whole, bool is_first,
                Formula who);
  Formula types_differ(const core::TypeRef& first, const core::TypeRef& second, Formula who,
                       bool described);
  Formula knowers(core::TypeVariableId variable, bool is_first) const;
  bool are_two_outer_vars(Slot first, Slot second) const;
  Formula known_equal(Slot first, Slot second) const;
  std::vector<Definition> definitions(Slot slot, bool is_first) const;
  void emit(Step step);

  Workspace& workspace_;
  Merge* parent_;  ///< The merge of the lists in which these two are bodies.
  Body first_;
  const Body& second_;
  Deciders deciders_;

  std::map<Position, Formula> pending_;
  std::size_t current_ = 0;  ///< In the first branch.
  std::unordered_map<Slot, std::vector<std::size_t>> first_values_;
  std::unordered_map<Slot, std::vector<std::size_t>> second_values_;
  std::map<std::pair<Slot, Slot>, Formula> equal_;
  std::unordered_map<Slot, Formula> paired_atoms_;
  std::optional<std::uint64_t>
      last_paired_;  ///< The last position of an atom that this merge or an outer one paired.
  std::unordered_set<Slot> own_atoms_;  ///< Those that either list defines.
  std::vector<Event> writes_;           ///< Paired steps that may assign a `var`.

  /// Steps to run before each position of the first branch. They keep the second branch's values up
  /// to date for those who may cross, and make the merged functions.
  std::map<std::size_t, std::vector<Step>> additions_;
  std::vector<Event> crossings_;  ///< Ranks go to the second step in place of the first.
  std::size_t rewrites_ =
      0;  ///< Counts changes to steps of the first branch, and to copies of them.

  Formula failed_;
  std::optional<Clash> clash_;
  std::vector<Routes::Tie> ties_;
};

}  // namespace lqc::project
