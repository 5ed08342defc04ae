#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "check/context.hpp"

namespace lqc::check {

/// Infers the arguments of a polymorphic `chor` or `chor enum` from the types that are given for
/// its parameters. It only proposes: the caller checks each value against its parameter afterwards.
class TypeArguments {
 public:
  TypeArguments(Context& context, std::span<const core::Binder> binders);

  /// Learns from a value of type `given` that must fit `pattern`.
  void observe(const TypeRef& pattern, const TypeRef& given);
  /// Learns that `pattern` must be `given` exactly.
  void observe_exactly(const TypeRef& pattern, const TypeRef& given);
  /// Of a `var` that is passed with `&`. Only a per-rank one's members may be more than are wanted.
  void observe_in_place(const TypeRef& pattern, const TypeRef& given);
  /// Uses the result's expected type for the arguments that nothing else settles.
  void observe_result(const TypeRef& pattern, const TypeRef& expected);

  /// `pattern` as far as it is known, to guide the checking of a value. A located type whose
  /// holders are not known has none. Otherwise what is not fully known gives null.
  TypeRef hint(const TypeRef& pattern);
  /// Reports the locations and sets that remain unknown, or that break their bounds.
  std::optional<std::vector<TypeRef>> solve(const syntax::Name& subject);

 private:
  /// How firmly an observation settles an argument. A firmer one replaces a weaker one.
  enum class Evidence : std::uint8_t { Result, Bound, Holders, Exact };
  struct SetClue {
    LocationSet pattern;
    LocationSet given;
    Evidence evidence;
  };
  struct Guess {
    TypeRef value;
    Evidence evidence;
  };
  using Guesses = std::map<core::TypeVariableId, Guess>;

  void walk(const TypeRef& pattern, const TypeRef& given, Evidence evidence);
  void guess_type(core::TypeVariableId variable, const TypeRef& given, Evidence evidence);
  const core::Binder* binder_of(core::TypeVariableId variable) const;
  core::Substitution current() const;
  std::optional<LocationSet> guess_set(const core::Binder& binder,
                                       const core::Substitution& known) const;
  LocationSet remainder(const LocationSet& given, const LocationSet& fixed, Kind kind) const;

  Context& context_;
  std::span<const core::Binder> binders_;
  Guesses types_;  ///< For the binders of kind Type, which start as unknowns, and of kind Chor.
  std::vector<SetClue> clues_;
};

}  // namespace lqc::check
