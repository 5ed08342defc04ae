#pragma once

// The local language after checking: every node has a type, names are ids, and closures are
// functions of their own. Subtyping (a narrower `loc` bound, a pure function where an `io` one is
// allowed) leaves no node, because bounds and effects are erased at run time. An expression that
// never finishes, such as `return`, has whatever type its context wants. Operands are evaluated
// from left to right.

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/type.hpp"
#include "support/format_spec.hpp"
#include "support/operators.hpp"

namespace lqc::core {

struct Expr;
using ExprPtr = std::unique_ptr<Expr>;

namespace expr {

struct Pattern {
  enum class Form : std::uint8_t {
    Wildcard,
    Bind,         ///< To `local`.
    Constant,     ///< Equal to `constant`: an Integer, Real or String.
    Aggregate,    ///< A tuple or struct, with one of `parts` for each field.
    Constructor,  ///< The enum's `variant`, with one of `parts` for each field.
    Alternatives  ///< Any of `parts`, which bind nothing.
  };
  Form form = Form::Wildcard;
  LocalId local;
  std::uint32_t variant = 0;
  ExprPtr constant;
  std::vector<Pattern> parts;
};

/// A constant of any integer type, or a bool as 0 or 1.
struct Integer {
  std::int64_t value = 0;
};
struct Real {
  double value = 0;
};
struct String {
  std::string value;
};
/// Declared ranks as a `loc` or a `locs`, by the node's type. An open range ends with the launch.
struct Ranks {
  RankSet ranks;
};
struct TypeRep {
  TypeRef type;
};
struct Variable {
  LocalId local;
};
struct Global {
  GlobalId global;
};
struct Unary {
  UnaryOp op;
  ExprPtr operand;
};
/// Both operands have one type, except that a shift count may be any integer. `Add` also joins
/// strings and arrays. Comparisons take any type, by structure. `And` and `Or` short-circuit.
struct Binary {
  BinaryOp op;
  ExprPtr left;
  ExprPtr right;
};
/// From a number or a bool to the node's number type.
struct Cast {
  ExprPtr value;
};
/// A tuple, struct or array, by the node's type.
struct Aggregate {
  std::vector<ExprPtr> elements;
};
struct Construct {
  std::uint32_t variant = 0;
  std::vector<ExprPtr> fields;
};
/// Of a tuple or struct.
struct Field {
  ExprPtr base;
  std::uint32_t index = 0;
};
/// Of a `[T]` or an `Array1` by an `int`, or of an array with more axes by a tuple of them.
struct Index {
  ExprPtr base;
  ExprPtr index;
};
/// Of any array, or by byte offsets of a string. At least one axis is a range.
struct Slice {
  /// `begin..end by step`, of which any may be null. Or else just `begin`, which is then an `int`,
  /// a `Range` or a `StepRange`.
  struct Axis {
    bool is_written_range = false;
    ExprPtr begin;
    ExprPtr end;
    ExprPtr step;
  };
  ExprPtr base;
  std::vector<Axis> axes;
};
/// The array that has, at each position, the value of `body` for the operands' elements there. The
/// operands are evaluated first, and those that are arrays must have one shape. `body` is evaluated
/// for the elements in any order, and assigns nothing.
struct Elementwise {
  struct Operand {
    LocalId local;  ///< What `body` calls it, or its element.
    /// Null for the place that the enclosing Assign writes. Only the first operand can be that.
    ExprPtr value;
    bool is_array = false;
  };
  std::vector<Operand> operands;
  ExprPtr body;
};
struct Interpolate {
  /// Text, then the value, if any, that follows it.
  struct Part {
    std::string text;
    ExprPtr value;
    FormatSpec format;
  };
  std::vector<Part> parts;
};
/// A function as a value. It is polymorphic if the function has type parameters of its own.
struct Closure {
  FunctionId function;
  std::vector<TypeRef> outer_types;  ///< For Function::outer_types.
  std::vector<ExprPtr> captures;     ///< For Function::captures.
};
/// Gives a polymorphic function value its type arguments.
struct Instantiate {
  ExprPtr function;
  std::vector<TypeRef> types;
};
/// The argument for an `inout` parameter is a place: a mutable Variable under any number of Field
/// and Index, and at most one Slice, outermost. Indices and the other arguments are evaluated
/// first. Then the places are read, and after the call they are written back from left to right.
struct Call {
  FunctionId function;  ///< A top-level function.
  std::vector<TypeRef> types;
  std::vector<ExprPtr> arguments;
};
/// Calls a monomorphic function value. Its type says which arguments are places.
struct CallValue {
  ExprPtr function;
  std::vector<ExprPtr> arguments;
};
/// Evaluates the indices of the place, then the value. A Slice takes an array of its own shape.
struct Assign {
  std::optional<BinaryOp> op;
  ExprPtr place;
  ExprPtr value;
};
/// Binds until the end of the enclosing Block, of which it is a statement. The pattern cannot fail.
struct Let {
  Pattern pattern;
  ExprPtr value;
};
struct Block {
  std::vector<ExprPtr> statements;  ///< Their values are dropped.
  ExprPtr result;  ///< If null, the block gives `()` or has a statement that never finishes.
};
struct If {
  ExprPtr condition;
  ExprPtr then_branch;
  ExprPtr else_branch;  ///< If null, the If gives `()` and the branch's value is dropped.
};
struct Match {
  struct Arm {
    Pattern pattern;
    ExprPtr guard;  ///< May be null.
    ExprPtr body;
  };
  ExprPtr scrutinee;
  std::vector<Arm> arms;  ///< Exhaustive.
};
/// Loops drop the value of their body.
struct While {
  ExprPtr condition;
  ExprPtr body;
};
/// Counts an `int` from `begin` up to but not including `end`, which is evaluated once.
struct ForRange {
  LocalId counter;
  ExprPtr begin;
  ExprPtr end;
  ExprPtr body;
};
/// Visits the elements that a `[T]` or an `Array1` had when the loop began.
struct ForEach {
  Pattern pattern;
  ExprPtr array;
  ExprPtr body;
};
struct Return {
  ExprPtr value;
};
struct Break {};
struct Continue {};

}  // namespace expr

struct Expr {
  Span span;
  TypeRef type;
  std::variant<expr::Integer, expr::Real, expr::String, expr::Ranks, expr::TypeRep, expr::Variable,
               expr::Global, expr::Unary, expr::Binary, expr::Cast, expr::Aggregate,
               expr::Construct, expr::Field, expr::Index, expr::Slice, expr::Elementwise,
               expr::Interpolate, expr::Closure, expr::Instantiate, expr::Call, expr::CallValue,
               expr::Assign, expr::Let, expr::Block, expr::If, expr::Match, expr::While,
               expr::ForRange, expr::ForEach, expr::Return, expr::Break, expr::Continue>
      node;
};

/// Visits the operands of `parent` in the order they are written. Constants in patterns are left
/// out.
void for_each_child(const Expr& parent, const std::function<void(Expr&)>& visit);

struct LocalVariable {
  std::string name;
  TypeRef type;
  bool is_mutable = false;  ///< A `var`, or an `inout` parameter.
};

struct Function {
  enum class Origin : std::uint8_t {
    Declared,  ///< A `fn` at the top level.
    Closure,   ///< A closure, or a `fn` in a block.
    Fragment,  ///< The `e` of an `S.e`, or the value of a `const` or `param`.
    Builtin,   ///< The library's `extern "builtin"`: the runtime supplies it, by name.
    Extern,    ///< The user's `extern`: from `library`, or else from the host or a plugin.
  };
  Origin origin = Origin::Declared;
  std::string name;  ///< Empty for what has none.
  Span span;
  std::optional<std::string> library;
  bool is_io = false;  ///< Set only for a Builtin or an Extern.

  /// Variables of kind Type that the function uses and does not bind.
  std::vector<TypeVariableId> outer_types;
  std::vector<TypeVariableId> type_parameters;
  std::vector<LocalId> captures;
  /// A named `fn` in a block sees itself in this variable.
  std::optional<LocalId> self;
  std::vector<LocalId> parameters;  ///< The mutable ones are `inout`.
  TypeRef result;

  std::vector<LocalVariable> locals;  ///< By LocalId.
  ExprPtr body;                       ///< Null for a Builtin or an Extern.

  const LocalVariable& operator[](LocalId local) const { return locals[local.index]; }
};

}  // namespace lqc::core
