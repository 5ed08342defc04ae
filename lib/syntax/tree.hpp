#pragma once

// The surface tree. Choreographic and local code share one expression type: the parser knows which
// level it is reading, and the checker says what is out of place. Parentheses leave no node, but
// they widen the span of what they enclose.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "support/format_spec.hpp"
#include "support/operators.hpp"
#include "support/source.hpp"

namespace lqc::syntax {

struct Name {
  std::string text;
  Span span;
};

/// `A` or `{A, Pool}`. Nested braces are flattened. Never empty.
struct Set {
  Span span;
  std::vector<Name> names;
};

// Types

struct Type;
using TypePtr = std::unique_ptr<Type>;

/// `T`, `P: loc`, `W: loc in Pool`. The checker interprets the word after the colon.
struct TypeParameter {
  Name name;
  std::optional<Name> kind;
  std::optional<Set> bound;
};

/// `int`, `List<X>`, `loc<Pool>`, `tyrep`. As a type argument it may also name a location or set.
struct NamedType {
  Name name;
  std::vector<TypePtr> arguments;
};
/// `()`, `(A,)`, `(A, B)`
struct TupleType {
  std::vector<TypePtr> elements;
};
struct ArrayType {
  TypePtr element;
};
/// `io fn<T>(inout T) -> T`, `chor<P: loc>(int@P) -> int@P on {P, A}`
struct FunctionType {
  struct Parameter {
    TypePtr type;
    bool inout = false;
  };
  bool is_chor = false;
  bool io = false;
  std::vector<TypeParameter> type_parameters;
  std::vector<Parameter> parameters;
  TypePtr result;  ///< Null without `->`.
  std::optional<Set> on;
};
/// `T@S`, `T@each S`
struct LocatedType {
  TypePtr type;
  Set where;
  bool each = false;
};

struct Type {
  Span span;
  /// A `Set` here is one in braces, as a type argument.
  std::variant<NamedType, TupleType, ArrayType, FunctionType, LocatedType, Set> node;
};

struct Expr;
using ExprPtr = std::unique_ptr<Expr>;

// Patterns

struct Pattern;
using PatternPtr = std::unique_ptr<Pattern>;

struct WildcardPattern {};
/// `x`, or in choreographic code `B.x`. The checker decides whether a lone name is a constructor.
struct NamePattern {
  Name name;
  std::optional<Set> holders;
};
/// A number, possibly negated, a bool, or a string without interpolation.
struct LiteralPattern {
  ExprPtr value;
};
struct TuplePattern {
  std::vector<PatternPtr> elements;
};
/// `Some(p)`, `Tree::Leaf`, `Book(title: p)`
struct ConstructorPattern {
  struct Field {
    std::optional<Name> label;
    PatternPtr pattern;
  };
  std::unique_ptr<Name> qualifier;  ///< Null without `::`.
  Name name;
  std::vector<Field> fields;
};
/// `1 | 2`
struct AlternativesPattern {
  std::vector<PatternPtr> alternatives;
};

struct Pattern {
  Span span;
  std::variant<WildcardPattern, NamePattern, LiteralPattern, TuplePattern, ConstructorPattern,
               AlternativesPattern>
      node;
};

// Functions

struct Parameter {
  Name name;
  TypePtr type;  ///< Null only in a closure.
  bool inout = false;
};

/// A `fn`, `chor` or `extern fn`, named or not.
struct Function {
  /// An operator's is its symbol. A `chor(...) { }` value has empty text, and its keyword's span.
  Name name;
  bool is_chor = false;
  std::vector<TypeParameter> type_parameters;
  std::vector<Parameter> parameters;
  TypePtr result;  ///< Null without `->`.
  std::optional<Set> on;
  ExprPtr body;  ///< A Block. Null for an `extern`.
};

// Statements

/// `let p: T = e;`, `var x = e;`
struct Let {
  bool is_var = false;
  PatternPtr pattern;
  TypePtr type;  ///< Null if not written.
  ExprPtr value;
};
/// `let loc {A, B}.W = c;`, `let locs T = c;`, `let type T = c;`
struct Pick {
  enum class Kind : std::uint8_t { Loc, Locs, Type };
  Kind kind;
  std::optional<Set> binders;
  Name name;
  ExprPtr value;
};
/// `select A[left] ~> {B, C};`
struct Select {
  Name sender;
  bool left = true;
  Set receivers;
};
/// An expression whose value is dropped.
struct Discard {
  ExprPtr value;
};

struct Statement {
  Span span;
  std::variant<Let, Pick, Select, Function, Discard> node;
};

// Expressions

/// The checker tests the range, which depends on the type and on a minus sign before it.
struct IntLiteral {
  std::uint64_t value = 0;
  bool is_decimal = true;  ///< Hexadecimal, octal and binary literals may fill all the bits.
};
struct FloatLiteral {
  double value = 0;
};
struct BoolLiteral {
  bool value = false;
};
struct StringLiteral {
  /// Text with its escapes resolved, then the interpolated value, if any, that follows it.
  struct Part {
    std::string text;
    ExprPtr value;
    FormatSpec format;
  };
  std::vector<Part> parts;
};
/// `x`, `Tree::Leaf`, `f::<int>`, and in choreographic code `f<A, int>`.
struct NameExpr {
  std::unique_ptr<Name> qualifier;  ///< Null without `::`.
  Name name;
  std::vector<TypePtr> type_arguments;
};
struct Self {};
/// `tyrep<int>`
struct TypeRep {
  TypePtr type;
};
struct Tuple {
  std::vector<ExprPtr> elements;
};
struct Array {
  std::vector<ExprPtr> elements;
};
struct Unary {
  UnaryOp op;
  ExprPtr operand;
};
struct Binary {
  BinaryOp op;
  ExprPtr left;
  ExprPtr right;
  Span symbol;
};
/// `a..b`, `a..=b`, `a..b by k`. Directly inside an index, either end may be null.
struct Range {
  ExprPtr begin;
  ExprPtr end;
  bool inclusive = false;
  ExprPtr step;  ///< Null without `by`.
};
struct Cast {
  ExprPtr value;
  Name type;
};
struct Call {
  /// `e`, `label: e` or `&place`
  struct Argument {
    std::optional<Name> label;
    bool inout = false;
    ExprPtr value;
  };
  ExprPtr callee;
  std::vector<Argument> arguments;
};
struct Index {
  ExprPtr base;
  std::vector<ExprPtr> indices;  ///< At least one.
};
/// `b.price`, and `t.0` with the digits as its name.
struct Field {
  ExprPtr base;
  Name name;
};
/// `|x: int, (a, b)| e`, `|x| -> int { e }`
struct Closure {
  struct Parameter {
    PatternPtr pattern;
    TypePtr type;  ///< Null if not written.
  };
  std::vector<Parameter> parameters;
  TypePtr result;  ///< Null if not written.
  ExprPtr body;
};
/// `{ ...; e }` and `do { ...; c }`
struct Block {
  std::vector<Statement> statements;
  ExprPtr result;  ///< Null if the block ends in a statement.
};
struct If {
  ExprPtr condition;
  ExprPtr then_branch;
  ExprPtr else_branch;  ///< Null, a Block or an If.
};
struct Match {
  struct Arm {
    PatternPtr pattern;
    ExprPtr guard;  ///< Null without `if`.
    ExprPtr body;
  };
  ExprPtr scrutinee;
  std::vector<Arm> arms;
};
struct While {
  ExprPtr condition;
  ExprPtr body;
};
struct For {
  PatternPtr pattern;
  ExprPtr sequence;
  ExprPtr body;
};
struct Return {
  ExprPtr value;  ///< May be null.
};
struct Break {};
struct Continue {};
/// `place = e`, `place += e`
struct Assign {
  std::optional<BinaryOp> op;
  ExprPtr target;
  ExprPtr value;
  Span symbol;
};
/// `S.e`, `each S.e`
struct Located {
  Set where;
  bool each = false;
  ExprPtr code;
};
/// `c from A ~> S`
struct Send {
  ExprPtr value;
  std::unique_ptr<Name> sender;  ///< Null without `from`.
  std::optional<Set> receivers;  ///< None for `~> _`.
};
/// `on S { }`
struct Conclave {
  Set members;
  ExprPtr body;
};
/// `on Row, r in rows { }`
struct OnTeams {
  Name team;
  std::unique_ptr<Name> key;  ///< Null without `, r`.
  ExprPtr teams;
  ExprPtr body;
};
/// `for loc W in S { }`
struct ForLoc {
  Name name;
  std::unique_ptr<Set> members;
  ExprPtr body;
};
/// `chor(...) { }`
struct Lambda {
  std::unique_ptr<Function> function;
};

/// Every expression takes the room of the largest form, so large and rare parts are behind
/// pointers.
struct Expr {
  Span span;
  /// A `Set` here is one in braces, as a value or as an argument of a collective.
  std::variant<IntLiteral, FloatLiteral, BoolLiteral, StringLiteral, NameExpr, Self, Set, TypeRep,
               Tuple, Array, Unary, Binary, Range, Cast, Call, Index, Field, Closure, Block, If,
               Match, While, For, Return, Break, Continue, Assign, Located, Send, Lambda, Conclave,
               OnTeams, ForLoc>
      node;
};

// Declarations

/// One name of `location A, B = 3, C;`
struct LocationDecl {
  Name name;
  std::optional<std::uint64_t> rank;
};
/// `locations Pool = 2..;`, `= 2..6;`, `= {A, B};`
struct LocationsDecl {
  struct Ranks {
    std::uint64_t begin = 0;
    std::optional<std::uint64_t> end;
  };
  Name name;
  std::variant<Ranks, Set> members;
};
/// `param` or `const`
struct GlobalDecl {
  Name name;
  bool is_param = false;
  TypePtr type;
  ExprPtr value;  ///< Null for a required param.
};
/// `struct`, `enum`, `chor enum` or `extern type`
struct TypeDecl {
  enum class Kind : std::uint8_t { Struct, Enum, ChorEnum, Extern };
  struct Field {
    std::optional<Name> name;  ///< Fields of a struct have one.
    TypePtr type;
  };
  struct Variant {
    Name name;
    std::vector<Field> fields;
  };
  Kind kind;
  Name name;
  std::vector<TypeParameter> type_parameters;
  std::vector<Variant> variants;  ///< A struct has one, with the struct's name.
};
/// `extern "libm.so.6" pure fn cbrt(x: float) -> float;`
struct ExternDecl {
  std::optional<std::string> library;
  bool pure = false;
  Function function;
};
struct ImportDecl {
  std::string path;
};

struct Declaration {
  Span span;
  std::string doc;  ///< The `///` lines before it, joined by line breaks.
  std::variant<LocationDecl, LocationsDecl, GlobalDecl, TypeDecl, Function, ExternDecl, ImportDecl>
      node;
};

struct File {
  FileId id;
  std::string doc;  ///< The `///` lines that open the file.
  std::vector<Declaration> declarations;
};

}  // namespace lqc::syntax
