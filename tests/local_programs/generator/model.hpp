#pragma once

// The oracle's types and values. It shares no code and no technique with lib/local: a value is a
// tree that is copied in full, and an integer is its mathematical value.

#include <compare>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace lqc::local_programs {

__extension__ using Wide = __int128;

struct Type {
  enum class Kind : std::uint8_t {
    Integer,
    Real,
    Bool,
    String,
    Array,
    Tuple,
    Struct,
    Enum,
    Closure,
    Dense,  ///< A numeric array. Its parts are those of Dense::to_datum.
  };
  struct Variant {
    std::string name;
    std::vector<const Type*> fields;
  };

  Kind kind = Kind::Integer;
  std::string name;
  int bits = 0;
  bool is_signed = false;
  /// An array's element, the fields of a tuple or struct, or a closure's parameter and result.
  std::vector<const Type*> parts;
  std::vector<Variant> variants;  ///< The first has no fields.

  bool is(Kind other) const { return kind == other; }
  bool is_number() const { return kind <= Kind::Real; }
  bool is_record() const { return is(Kind::Tuple) || is(Kind::Struct); }
  /// It has no closure in it, so it can be compared, and passed to and from the test.
  bool is_data() const;
};

struct Function;

/// What does not belong to its type is zero or empty.
struct Datum {
  Wide integer = 0;  ///< Also a bool, and the variant of an enum.
  double real = 0;
  std::string text;
  std::vector<Datum> parts;  ///< Elements, fields or captures.
  const Function* code = nullptr;
};
using Data = std::vector<Datum>;

/// As the language's comparisons see them.
std::partial_ordering order(const Datum& a, const Datum& b);
/// Zeros differ by their sign, and all NaNs are alike.
bool is_same(const Datum& a, const Datum& b);
/// An expression that gives the value.
std::string literal(const Type& type, const Datum& value);
std::string joined(const std::vector<std::string>& texts, const std::string& separator = ", ");

/// The program fails with this message.
struct Failure {
  std::string message;
};
/// The program would take too long to be worth running.
struct OutOfFuel {};

enum class Flow : std::uint8_t { Next, Break, Continue, Return };
/// Carries a Flow out of the middle of an expression.
struct Jump {
  Flow flow;
};

/// One call of a function.
struct Frame {
  void spend(std::int64_t amount) const;
  /// Charges for the size of the value.
  Datum copy(const Datum& value) const;

  std::int64_t* fuel = nullptr;
  Data slots;
  Datum result;
};

// Each production gives a piece of program together with what it means.

struct Expr {
  std::string text;
  std::function<Datum(Frame&)> run;
};
struct Statement {
  std::string text;
  std::function<Flow(Frame&)> run;
};

struct Function {
  struct Parameter {
    enum class Role : std::uint8_t {
      Value,
      Inout,
      Size,   ///< `n`, which arrays are usually as long as.
      Depth,  ///< Of recursion that is still to come.
    };
    const Type* type = nullptr;
    Role role = Role::Value;
    std::size_t slot = 0;
  };

  /// `arguments` are left as the function leaves its parameters.
  Datum call(const Frame& caller, Data& arguments, const Data& captured = {}) const;

  std::string name;
  std::vector<Parameter> parameters;
  const Type* result = nullptr;       ///< Null for `()`.
  std::vector<std::size_t> captures;  ///< Slots.
  std::size_t slots = 0;
  std::function<void(Frame&)> body;  ///< It sets Frame::result.
};

Datum call_closure(const Frame& caller, const Datum& closure, Datum argument);

}  // namespace lqc::local_programs
