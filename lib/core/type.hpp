#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "core/ids.hpp"
#include "core/location_set.hpp"
#include "support/numbers.hpp"

namespace lqc::core {

/// As in the paper, one grammar covers the types of all four kinds.
enum class TypeTag : std::uint8_t {
// Local types. `()` is the empty tuple.
#define LQC_NUMBER(kind, name, type) kind,
#include "support/numbers.def"
#undef LQC_NUMBER
  Bool,
  String,
  TypeRep,
  Tuple,     ///< `parts` are the elements.
  Array,     ///< `parts[0]` is the element.
  Function,  ///< `parts` are the parameters, then the result. Uses `binders`, `inout` and `io`.
  Loc,       ///< `set` is the bound.
  Locs,      ///< `set` is the bound.

  // Choreographic types.
  Nothing,       ///< No value.
  At,            ///< `parts[0]` held by `set`.
  Each,          ///< A `parts[0]` for each member of `set`.
  ChorTuple,     ///< `parts` are the elements.
  ChorFunction,  ///< As Function. `set` is its conclave: every location, if it has no `on`.
  Teams,         ///< A split of `set`. Each member knows its own team, and that team's key.

  // Of either level.
  Data,      ///< The declared type `data()` with the arguments `parts`.
  Variable,  ///< `variable()`, of kind Type or Chor.

  Set,  ///< `set` as a type argument of kind Loc or Locs.

  // These two exist only while checking.
  Unknown,  ///< Still to be inferred.
  Error,    ///< Stands for a type that was reported as wrong, and matches any other.
};

struct Type;
using TypeRef = std::shared_ptr<const Type>;

/// The α::κ of a ∀. It carries its own bound, because substitution may change that.
struct Binder {
  TypeVariableId variable;
  LocationSet bound;
};

struct Type {
  TypeTag tag = TypeTag::Error;
  std::vector<TypeRef> parts;
  LocationSet set;
  std::uint32_t id = 0;
  std::vector<Binder> binders;
  std::vector<bool> inout;  ///< One for each parameter of a Function or a ChorFunction.
  bool io = false;

  // `make_type` sets these, so that a walk can skip what holds nothing for it.
  bool has_unknowns = false;
  bool has_variables = false;  ///< Of any kind, free or bound.
  std::uint32_t size = 1;      ///< The number of nodes, saturating.

  bool is(TypeTag other) const { return tag == other; }
  bool is_unit() const { return is(TypeTag::Tuple) && parts.empty(); }
  bool is_number() const { return is_number_kind(tag); }
  bool is_integer() const { return is_number() && !number().is_real; }
  bool is_real() const { return is_number() && number().is_real; }
  bool is_located() const { return is(TypeTag::At) || is(TypeTag::Each); }

  const NumberTraits& number() const { return traits_of(tag); }
  DataId data() const { return {id}; }
  TypeVariableId variable() const { return {id}; }
  /// Of an Array, At or Each.
  const TypeRef& element() const { return parts.front(); }
  std::span<const TypeRef> parameters() const { return {parts.data(), parts.size() - 1}; }
  const TypeRef& result() const { return parts.back(); }
};

TypeRef make_type(Type type);
/// A type with no parts, such as `int`. With TypeTag::Tuple it is `()`.
TypeRef simple_type(TypeTag tag);
TypeRef number_type(NumberKind kind);
TypeRef tuple_type(std::vector<TypeRef> elements);
TypeRef array_type(TypeRef element);
/// A local function with no `inout` parameter.
TypeRef function_type(std::vector<TypeRef> parameters_and_result, bool io);
/// A Loc, Locs or Set.
TypeRef set_type(TypeTag tag, LocationSet set);
TypeRef located_type(TypeRef local, LocationSet where, bool each = false);
TypeRef data_type(DataId data, std::vector<TypeRef> arguments);
TypeRef variable_type(TypeVariableId variable);

/// Variables of kind Loc and Locs map to Set types.
using Substitution = std::map<TypeVariableId, TypeRef>;

Substitution bind_all(std::span<const Binder> binders, std::span<const TypeRef> arguments);
LocationSet substitute(const LocationSet& set, const Substitution& substitution);
TypeRef substitute(const TypeRef& type, const Substitution& substitution);
/// T-TApp: the function type with its binders replaced by `arguments`.
TypeRef instantiate(const TypeRef& function, std::span<const TypeRef> arguments);

/// Calls `visit` at each occurrence of a free variable, of any kind.
void for_each_free_variable(const Type& type, const std::function<void(TypeVariableId)>& visit);
bool mentions(const Type& type, TypeVariableId variable);

}  // namespace lqc::core
