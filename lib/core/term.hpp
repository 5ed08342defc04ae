#pragma once

// The paper's choreographies C, and the forms that lqc adds. Functions and tuples take any number
// of parts, a declared enum stands for μ and +, and a Block is a chain of `let ... in`. Every term
// has its type, and every conversion is an explicit Narrow. Operands are evaluated from left to
// right.

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "core/collective.hpp"
#include "core/type.hpp"

namespace lqc::core {

struct Term;
using TermPtr = std::unique_ptr<Term>;

namespace term {

struct Pattern {
  enum class Form : std::uint8_t { Wildcard, Bind, Tuple, Constructor };
  Form form = Form::Wildcard;
  VariableId variable;  ///< Of a Bind. Its type may have fewer holders than the value.
  DataId data;          ///< Of a Constructor, with `variant`.
  std::uint32_t variant = 0;
  std::vector<Pattern> parts;
};

/// No value.
struct Nothing {};
/// X, or ρ.x. Reading a `var` gives its present value.
struct Variable {
  VariableId variable;
  /// `&x`, only as the argument for an `inout` parameter: the `var` itself. The term has the
  /// parameter's type, which may have fewer members than a per-rank `var` has.
  bool in_place = false;
};
/// ρ.e and `each S.e`. The term's type says which, and where it runs.
struct Local {
  /// One argument of the code: a variable, or a location or set that the code names.
  struct Input {
    /// A mutable parameter of the code takes a `var` and assigns it. A set is passed as a `loc` or
    /// a `locs`, by the parameter's type.
    std::variant<VariableId, LocationSet> source;
    Span span;
  };
  FunctionId code;             ///< A Fragment.
  std::vector<TypeRef> types;  ///< For the code's outer_types.
  std::vector<Input> inputs;
  /// The paper's ρ.v: pure, cheap and sure to finish, so that it is no action.
  bool is_value = false;
  bool is_bare = false;  ///< It is written with no location, and so reads no variable as it runs.
};
/// A top-level `chor`.
struct ChorRef {
  ChorId chor;
};
/// Λ and fun. The term's type has the binders and the conclave. The body reads no outer `var`: the
/// checker binds a copy first.
struct Lambda {
  std::optional<VariableId> self;
  std::vector<VariableId> parameters;  ///< The mutable ones are `inout`.
  TermPtr body;
};
/// C t, for all the binders at once. It gives a value and is not a synchronized step.
struct Instantiate {
  TermPtr function;
  std::vector<TypeRef> types;
};
/// C C: a synchronized step of the function's conclave. The function is monomorphic.
struct Call {
  TermPtr function;
  std::vector<TermPtr> arguments;
};
struct Tuple {
  std::vector<TermPtr> elements;
};
/// fold (inl C), for the enum that is the term's type.
struct Construct {
  std::uint32_t variant = 0;
  std::vector<TermPtr> fields;
};
/// case (unfold C): a synchronized step of `participants`, the enclosing conclave.
struct Match {
  struct Arm {
    Pattern pattern;
    TermPtr body;
  };
  LocationSet participants;
  TermPtr scrutinee;
  std::vector<Arm> arms;  ///< Exhaustive. The first that fits is taken.
};
/// C {ℓ}⇝ ρ
struct Send {
  TermPtr value;
  LocationSet sender;
  LocationSet receivers;
  Span receivers_span;
  /// `~> _`, only as the condition of an If or While. Projection fills in `receivers`, which may
  /// stay empty, and adds them to this term's type.
  bool inferred = false;
};
/// Gives a value the term's type, which has fewer holders, wider bounds, or is Nothing. A `()@S`
/// and Nothing convert both ways.
struct Narrow {
  TermPtr value;
};
/// The condition's holders know the choice. Both branches have the term's type.
struct If {
  TermPtr condition;
  TermPtr then_branch;
  TermPtr else_branch;
};
/// Loops and Assign have the type Nothing, and so have loop bodies.
struct While {
  TermPtr condition;
  TermPtr body;
};
/// Over a located array, or a located range: a struct of two ints, the second left out.
struct For {
  VariableId element;
  TermPtr sequence;
  TermPtr body;
};
/// Binds `member` to each of `members` in rank order.
struct ForLoc {
  TypeVariableId member;
  LocationSet members;
  TermPtr body;
};
/// The value has the variable's type. If that is per-rank it may have fewer members, and the others
/// keep their values.
struct Assign {
  VariableId variable;
  TermPtr value;
};
/// `on S { }`. Entering it is not a synchronized step.
struct Conclave {
  LocationSet members;
  TermPtr body;
};
/// `on Row, r in rows { }`: a conclave for each team. The body has the term's type, but with `team`
/// for the set that was split. That is Nothing, a per-rank type, or a tuple of those.
struct OnTeams {
  TypeVariableId team;
  VariableId key;
  TermPtr teams;
  TermPtr body;
};
/// See CollectiveOp. Each located operand has exactly the holders that use it.
struct Collective {
  CollectiveOp op;
  Reduction reduction = Reduction::Function;
  LocationSet members;
  LocationSet other;
  std::vector<TermPtr> operands;
};

/// let ρ.x, also for values that are not located, and `var`. The value has the variable's type.
struct Let {
  VariableId variable;
  TermPtr value;
};
/// fst and snd, or a pattern that cannot fail: a synchronized step of `participants`.
struct Destructure {
  LocationSet participants;
  Pattern pattern;
  TermPtr value;
};
/// let ρ.α::κ
struct Pick {
  TypeVariableId variable;
  LocationSet binders;
  TermPtr value;
};
/// ℓ[d] ⇝ ρ
struct Select {
  LocationSet sender;
  bool left = true;
  LocationSet receivers;
};
/// Runs a term and drops its value.
struct Discard {
  TermPtr value;
};

struct Statement {
  Span span;
  std::variant<Let, Destructure, Pick, Select, Discard> node;
};

/// The result has the term's type, which mentions nothing that the statements pick.
struct Block {
  std::vector<Statement> statements;
  TermPtr result;
};

}  // namespace term

struct Term {
  Span span;
  TypeRef type;
  std::variant<term::Nothing, term::Variable, term::Local, term::ChorRef, term::Lambda,
               term::Instantiate, term::Call, term::Tuple, term::Construct, term::Match, term::Send,
               term::Narrow, term::If, term::While, term::For, term::ForLoc, term::Assign,
               term::Conclave, term::OnTeams, term::Collective, term::Block>
      node;
};

/// Visits the direct subterms of `parent` in the order they are written.
void for_each_child(const Term& parent, const std::function<void(Term&)>& visit);

}  // namespace lqc::core
