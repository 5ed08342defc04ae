#pragma once

// The paper's typing rules, for choreographies part of the way through a run. It uses nothing of
// lib/check, so at the first step it is also a second opinion on the checker. It takes the insides
// of local code on trust, as the paper does.

#include <set>
#include <stdexcept>
#include <string>

#include "property/subtyping.hpp"
#include "reference/choreography.hpp"

namespace lqc::property {

class IllTyped : public std::runtime_error {
 public:
  IllTyped(const std::string& premise, Span span) : std::runtime_error(premise), span(span) {}
  Span span;
};

class Typing {
 public:
  /// Checks every top-level `chor`. Both members throw IllTyped.
  explicit Typing(const core::Program& program);
  /// Γ; Δ; Σ ⊢ C : τ
  core::TypeRef type_of(const reference::Node& node);

 private:
  using Node = reference::Node;
  using TypeRef = core::TypeRef;

  void premise(bool holds, const char* what) const;
  void expect(const Node& node, const TypeRef& type, const char* rule);
  TypeRef held(const Node& node, const char* rule);
  TypeRef type_of(const core::Term& term, const std::shared_ptr<reference::Scope>& scope);
  TypeRef type_of(const reference::ValuePtr& value);
  TypeRef type_of(core::VariableId variable, const reference::Scope& scope);
  TypeRef lambda(const core::Term& term, const std::shared_ptr<reference::Scope>& scope);
  void assume(core::VariableId variable, const TypeRef& given, const reference::Scope& scope);
  void assume(const core::term::Pattern& pattern, const TypeRef& given,
              const reference::Scope& scope);

  // One for each form. `declared` is the type that the term is annotated with.
  TypeRef rule(const core::term::Nothing&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::Variable&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::Local&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::ChorRef&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::Lambda&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::Instantiate&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::Call&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::Tuple&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::Construct&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::Match&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::Send&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::Narrow&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::If&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::While&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::For&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::ForLoc&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::Assign&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::Conclave&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::OnTeams&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::Collective&, const Node& node, const TypeRef& declared);
  TypeRef rule(const core::term::Block&, const Node& node, const TypeRef& declared);
  core::TypeRef team_farm(const core::term::Collective& it, const Node& node,
                          const core::TypeRef& declared);
  void pick(const core::term::Pick& it, const Node& node);
  TypeRef on_grid(core::CollectiveOp op, const core::LocationSet& members,
                  const core::LocationSet& other, const Node& node);

  const core::Program& program_;
  /// Γ, Δ and Σ: the binders that have been passed. Each is unique, so none is ever removed.
  Subtyping relations_;
  std::set<core::VariableId> variables_;
  core::LocationSet conclave_;
  Span at_;
  /// They never change, so once is enough.
  std::set<reference::ValuePtr> checked_values_;
};

}  // namespace lqc::property
