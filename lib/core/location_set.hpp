#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/ids.hpp"
#include "core/rank_set.hpp"
#include "support/source.hpp"

namespace lqc::core {

/// The paper's ρ: a union of declared ranks and of location and set variables. A location ℓ is a
/// set with one rank, or with one variable of kind Loc.
struct LocationSet {
  RankSet ranks;
  std::vector<TypeVariableId> variables;  ///< Sorted, without repeats.

  static LocationSet of(TypeVariableId variable) { return {{}, {variable}}; }

  bool empty() const { return ranks.empty() && variables.empty(); }
  bool mentions(TypeVariableId variable) const;
  LocationSet without(TypeVariableId variable) const;

  friend LocationSet operator|(const LocationSet& a, const LocationSet& b);
  /// Equality as written. `same_members` also uses the variables' bounds.
  friend bool operator==(const LocationSet&, const LocationSet&) = default;
};

/// The paper's kinds *ℓ, *s, *e and *.
enum class Kind : std::uint8_t { Loc, Locs, Type, Chor };

constexpr bool is_location_kind(Kind kind) {
  return kind == Kind::Loc || kind == Kind::Locs;
}

/// What a library function may assume of a type parameter.
enum class Constraint : std::uint8_t {
  None,
  Number,
  Real,
  Integer,
  Arithmetic,
  Element,
  Array,
  Json
};

/// The others say what a file can hold, and allow no operation.
constexpr bool allows_arithmetic(Constraint constraint) {
  return constraint == Constraint::Number || constraint == Constraint::Real ||
         constraint == Constraint::Integer || constraint == Constraint::Arithmetic;
}

struct TypeVariable {
  std::string name;
  Span span;
  Kind kind = Kind::Type;
  LocationSet bound;  ///< A location or set variable lies within this.
  Constraint constraint = Constraint::None;
  bool is_picked = false;  ///< Bound by `let`, so that only its binders know its value.
  /// Bound by `on Row in rows`. Each member of the bound takes it for its own team.
  bool is_team = false;
};

using TypeVariables = Table<TypeVariableId, TypeVariable>;

/// The part of `set` that is not known to lie in `container`, whatever the variables stand for.
LocationSet outside(const LocationSet& set, const LocationSet& container,
                    const TypeVariables& variables);
/// The paper's ⊆, extended with bounds.
bool is_subset(const LocationSet& set, const LocationSet& container,
               const TypeVariables& variables);
bool same_members(const LocationSet& a, const LocationSet& b, const TypeVariables& variables);
/// The largest set made of their parts that is known to lie in both. It may be empty.
LocationSet meet(const LocationSet& a, const LocationSet& b, const TypeVariables& variables);
/// The set as one location, if it is known to have exactly one member.
std::optional<LocationSet> as_location(const LocationSet& set, const TypeVariables& variables);

}  // namespace lqc::core
