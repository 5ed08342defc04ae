#pragma once

// Choreographies part of the way through a run. Rewriting a whole body at each `let` would be
// quadratic, so substitution is delayed: a node is a core term with the substitutions that apply to
// it, and is unfolded one level at a time, as the rules look into it.

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <variant>
#include <vector>

#include "reference/value.hpp"

namespace lqc::reference {

/// A call that has not returned. Only failures and the limit on depth look at it.
struct Activation {
  std::optional<Span> call;       ///< None for the entry.
  std::optional<Span> tail_call;  ///< The latest that took its place.
  std::shared_ptr<const Activation> caller;
  std::size_t depth = 0;
  std::string task;  ///< In words, if a farm over teams made the call.
};

/// The substitutions made so far under one block, arm, iteration or call. A variable that is in no
/// scope is still free: an out-of-order step can look into a body before its `let` has stepped.
struct Scope {
  std::shared_ptr<const Scope> parent;
  std::shared_ptr<const Activation> activation;
  std::unordered_map<core::VariableId, ValuePtr> values;
  core::Substitution types;  ///< To closed types.

  static std::shared_ptr<Scope> under(const std::shared_ptr<Scope>& parent);

  // These give null or none where a variable is still free.

  ValuePtr find(core::VariableId variable) const;
  core::TypeRef find(core::TypeVariableId variable) const;
  /// The premise fv(ρ) = ∅.
  std::optional<core::RankSet> resolve(const core::LocationSet& set) const;
  core::TypeRef close(const core::TypeRef& type) const;
};

/// The paper's C.
struct Node {
  const core::Term* term = nullptr;
  std::shared_ptr<Scope> scope;
  /// In a Block, the node is the chain of `let`s from this statement on. In a loop, this many
  /// iterations have begun. In an OnTeams it is 1 once the teams have begun.
  std::size_t position = 0;
  bool is_tail = false;  ///< Its value is that of the enclosing call.
  /// The node is `body; loop`: one iteration of the loop `term`, and then the others.
  bool is_iteration = false;

  bool is_unfolded = false;
  std::vector<Node> operands;  ///< The holes of the evaluation contexts η, from left to right.
  std::vector<Node> bodies;    ///< What follows a statement, or the two branches of an `if`.
  ValuePtr value;              ///< If it is set, the node is this value and nothing else counts.

  /// The term, if it is of this form and the node is not an iteration of it.
  template <class Form>
  const Form* as() const {
    return is_iteration ? nullptr : std::get_if<Form>(&term->node);
  }
  /// The first statement, if the node is a Block that has one left.
  const core::term::Statement* statement() const;
  /// Whether it is a Narrow or a last `C;`, which leave a call in their operand a tail call.
  bool only_converts() const;
  Span span() const;

  /// Fills in `operands` and `bodies`, once.
  void unfold();
  /// The first operand that is not a value. Null if they all are.
  Node* hole();
  /// `next` may be a part of this node.
  void become(Node&& next);
  void become(ValuePtr result);
};

}  // namespace lqc::reference
