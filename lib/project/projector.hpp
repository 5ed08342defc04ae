#pragma once

#include <initializer_list>
#include <optional>
#include <set>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "project/report.hpp"
#include "project/workspace.hpp"

namespace lqc::project {

/// When followers make the values that could fail.
enum class Risky : std::uint8_t {
  Deferred,  ///< See defer.hpp.
  AtOnce,    ///< As they pass them, like any other value.
};

/// The paper's ⟦C⟧, for all ranks at once: turns terms into guarded steps, and reports those who
/// would have to act on what they do not know.
class Projector {
 public:
  /// If it `compares_replicas`, the program has been projected without errors before.
  Projector(Workspace& workspace, Reporter& reporter, bool compares_replicas)
      : workspace_(workspace),
        membership_(workspace.membership),
        reporter_(reporter),
        compares_replicas_(compares_replicas) {}

  /// Gives a Lambda. It also completes each `~> _` in the term.
  Step project_chor(core::Chor& chor, Risky risky);
  /// The `if`s that have been reported, because their branches do not merge.
  const std::vector<core::term::If*>& unmerged() const { return unmerged_; }

 private:
  using Term = core::Term;
  using Subject = network::Compare::Subject;

  /// A value, and those who can act on it.
  struct Known {
    Slot value;
    Formula knowers;
  };

  // project_terms.cpp
  /// Adds the term's steps, and gives the slot of its value. That is good for those in `demand`.
  Slot project(Term& term, const Demand& demand);
  Operand operand(Term& term);
  Body nested(Term& term, const Demand& demand);
  Step& add(Op op, Span span, Formula who);
  Slot add_value(Op op, Span span, Formula who, std::vector<Operand> operands = {});
  Formula member(const core::LocationSet& set) { return context_ & membership_.member(set); }
  void require_known(const core::LocationSet& set, Formula who, Span span, std::string_view use);
  void require_known(const core::Type& type, Formula who, Span span);
  Operand set_operand(const core::LocationSet& set, bool as_location, Formula who, Span span);
  Operand type_operand(const core::TypeRef& type, Formula who, Span span);
  Slot read(core::VariableId variable, Span span);
  void bind(core::VariableId variable, Slot value);
  Step lambda(core::term::Lambda& node, const Term& term);
  void statement(core::term::Statement& statement);
  void pick(core::term::Pick& node, Span span);
  static Slot visit(core::term::Nothing& node, Term& term, const Demand& demand);
  Slot visit(core::term::Variable& node, Term& term, const Demand& demand);
  Slot visit(core::term::Local& node, Term& term, const Demand& demand);
  Slot visit(core::term::ChorRef& node, Term& term, const Demand& demand);
  Slot visit(core::term::Lambda& node, Term& term, const Demand& demand);
  Slot visit(core::term::Instantiate& node, Term& term, const Demand& demand);
  Slot visit(core::term::Call& node, Term& term, const Demand& demand);
  Slot visit(core::term::Tuple& node, Term& term, const Demand& demand);
  Slot visit(core::term::Construct& node, Term& term, const Demand& demand);
  Slot visit(core::term::Narrow& node, Term& term, const Demand& demand);
  Slot visit(core::term::Assign& node, Term& term, const Demand& demand);
  Slot visit(core::term::Block& node, Term& term, const Demand& demand);

  // project_messages.cpp
  Slot visit(core::term::Send& node, Term& term, const Demand& demand);
  Slot visit(core::term::Collective& node, Term& term, const Demand& demand);
  Slot visit(core::term::Conclave& node, Term& term, const Demand& demand);
  Slot deliver(const core::term::Send& node, Span span, Slot value);
  void select(const core::term::Select& node, Span span);
  /// The sending step and the receiving one, still without their values.
  std::optional<std::pair<Step, Step>> route(const core::LocationSet& sender,
                                             const core::LocationSet& receivers, Span span);
  void synchronize(const core::LocationSet& participants, Span span);

  // project_teams.cpp
  Slot make_teams(core::term::Collective& node, Span span);
  Slot visit(core::term::OnTeams& node, Term& term, const Demand& demand);

  // project_control.cpp
  Slot visit(core::term::If& node, Term& term, const Demand& demand);
  Slot visit(core::term::Match& node, Term& term, const Demand& demand);
  Slot visit(core::term::While& node, Term& term, const Demand& demand);
  Slot visit(core::term::For& node, Term& term, const Demand& demand);
  Slot visit(core::term::ForLoc& node, Term& term, const Demand& demand);
  core::term::Send* inferred_send(Term& condition) const;
  /// Whether it may come from a value that followers defer.
  bool is_deferred(const Term& term);
  /// The value of a condition before any `~> _`, which `tell` then sends to those who need it.
  Slot untold(Term& condition);
  Slot tell(Term& condition, Slot value, Formula needy);
  Formula test(Slot value, Formula holders, Span span);
  /// Adds the steps that take a value apart, and gives the formula that says whether it fits.
  Formula take_apart(const core::term::Pattern& pattern, const Operand& value, Span span,
                     bool is_certain);
  void add_loop(Body body, Span span, Formula actors, std::vector<Operand> sequence);
  /// Who must run a loop, once those who do not know it are excused from all that they can be.
  Formula loop_actors(Body& body, Formula knowers);
  void append(std::vector<Step> steps, Formula who);

  // project_replicas.cpp
  /// Has the holders compare a value that decides whether some bodies run. `parties` includes them.
  Known compare(Subject subject, Span span, Known held, core::LocationSet parties,
                std::initializer_list<const Body*> decided = {});
  Formula comparers_in(std::initializer_list<const Body*> bodies);
  core::LocationSet known_to_its_members(core::LocationSet set);

  Workspace& workspace_;
  Membership& membership_;
  Reporter& reporter_;
  bool compares_replicas_;
  Risky risky_ = Risky::Deferred;
  std::vector<core::term::If*> unmerged_;
  std::vector<Step>* steps_ = nullptr;
  core::LocationSet conclave_;  ///< The enclosing one.
  Formula context_;             ///< Who is in it.
  Formula followers_;           ///< Who may be following a merge of some enclosing `if`.
  std::unordered_set<core::VariableId> deferred_;  ///< See `is_deferred`.
  std::unordered_map<core::VariableId, Slot> variables_;
  std::set<core::TypeVariableId> in_scope_;  ///< Location and set variables.
  std::unordered_map<core::TypeVariableId, const core::term::Pick*> picks_;
};

}  // namespace lqc::project
