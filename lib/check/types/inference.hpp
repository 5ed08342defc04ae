#pragma once

#include <cstdint>
#include <unordered_map>
#include <utility>
#include <vector>

#include "check/types/guesses.hpp"
#include "core/program.hpp"

namespace lqc::check {

using core::Kind;
using core::LocationSet;
using core::TypeRef;
using core::TypeTag;

inline TypeRef error_type() {
  return core::simple_type(TypeTag::Error);
}
inline TypeRef int_type() {
  return core::simple_type(TypeTag::Int);
}
/// Of the shape of an array with this many axes, and of an index into it.
inline TypeRef shape_type(std::size_t axes) {
  return axes == 1 ? int_type() : core::tuple_type(std::vector(axes, int_type()));
}
inline TypeRef unit_type() {
  return core::simple_type(TypeTag::Tuple);
}
inline TypeRef nothing_type() {
  return core::simple_type(TypeTag::Nothing);
}

/// The types still to be inferred, and the relations between types that settle them.
class Inference {
 public:
  explicit Inference(core::Program& program) : program_(program) {}

  /// A new unknown type. It can only come to mention the variables that exist now.
  TypeRef fresh(Kind kind = Kind::Type);
  struct Opened {
    TypeRef type;
    std::vector<TypeRef> arguments;
  };
  /// A local function's type, with a new unknown type for each of its type parameters.
  Opened open(const TypeRef& function);
  /// What is known of the outermost constructor. Null stays null.
  TypeRef head(TypeRef type) const;
  /// Fills in all that is known.
  TypeRef resolve(const TypeRef& type);
  /// Also settles what nothing constrained: as `()`, or as no value.
  TypeRef finish(const TypeRef& type);

  /// These two settle nothing when they fail.
  bool unify(const TypeRef& a, const TypeRef& b);
  /// Subtyping: fewer holders, a wider `loc` bound, or `io` where the function is pure.
  bool fits(const TypeRef& actual, const TypeRef& expected);
  /// The same, but it settles nothing even when it succeeds.
  bool could_fit(const TypeRef& actual, const TypeRef& expected);
  /// The least type that both fit, or null.
  TypeRef join(const TypeRef& a, const TypeRef& b);
  /// The least type that `type` fits without mentioning `first` or a later variable, or null.
  TypeRef widen(const TypeRef& type, core::TypeVariableId first);
  /// The same for a set.
  LocationSet bound_before(const LocationSet& set, core::TypeVariableId first) const;
  bool is_subset(const LocationSet& set, const LocationSet& container) const {
    return core::is_subset(set, container, program_.type_variables);
  }

  Guesses& guesses() { return guesses_; }
  /// The type of a `var` that starts with a value of `type`.
  TypeRef for_variable(const TypeRef& type);
  /// Notes that `found` should have fitted `expected`.
  void refute(const TypeRef& expected, const TypeRef& found) {
    guesses_.refute(*this, expected, found);
  }

  /// Marks a declared type whose arguments may not vary, because it may hold functions of them.
  void make_invariant(core::DataId data);
  bool parts_vary(const core::Type& type) const;
  /// Whether a type was too large to work on since the last call.
  bool take_overflow() { return std::exchange(overflow_, false); }

 private:
  struct Unknown {
    TypeRef solution;
    core::TypeVariableId horizon;  ///< The first variable that the solution may not mention.
    Kind kind;
  };

  bool spend(std::size_t nodes = 1);
  void refuel();
  bool attempt(const TypeRef& actual, const TypeRef& expected, bool subtype, bool settles = true);
  TypeRef fill(const TypeRef& type, bool settle);
  bool relate(const TypeRef& left, const TypeRef& right, bool subtype);
  bool relate_sets(const core::Type& a, const core::Type& b, bool subtype) const;
  bool relate_functions(const TypeRef& a, const TypeRef& b, bool subtype);
  bool solve(std::uint32_t unknown, const TypeRef& type, bool may_widen);
  bool confine(const TypeRef& type, core::TypeVariableId horizon, const Unknown* forbidden);
  TypeRef join_parts(const TypeRef& a, const TypeRef& b);
  TypeRef widen_resolved(const TypeRef& type, core::TypeVariableId first) const;

  core::Program& program_;
  Guesses guesses_;
  mutable std::vector<Unknown> unknowns_;  ///< `head` shortens chains of solutions.
  std::vector<std::uint32_t> trail_;  ///< Solved by the attempt in progress, which may yet fail.
  /// What `fill` last made of a large type, so that all uses of that type share one copy.
  std::unordered_map<TypeRef, TypeRef> filled_;
  std::vector<bool> invariant_;
  /// Shared parts let a short program build a type of exponential size, so each walk is metered.
  std::size_t fuel_ = 0;
  bool overflow_ = false;
};

}  // namespace lqc::check
