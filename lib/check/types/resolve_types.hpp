#pragma once

// Types and sets as written, to core types: the paper's kinding rules. What is wrong is reported,
// and becomes the Error type or no set.

#include <optional>
#include <span>
#include <vector>

#include "check/context.hpp"

namespace lqc::check {

/// The location or set that a name stands for. Reports nothing.
std::optional<LocationSet> find_set(const Context& context, const syntax::Name& name);
/// K-Loc, K-Sng, K-Union
std::optional<LocationSet> resolve_set(Context& context, const syntax::Set& set);
std::optional<LocationSet> resolve_location(Context& context, const syntax::Name& name);

/// `kind` is that of the place where `type` stands.
TypeRef resolve_type(Context& context, const syntax::Type& type, Kind kind);
/// Empty, after a report, if they do not suit `binders`.
std::optional<std::vector<TypeRef>> resolve_arguments(Context& context,
                                                      std::span<const core::Binder> binders,
                                                      const std::vector<syntax::TypePtr>& arguments,
                                                      const syntax::Name& subject);
/// Checks that each argument lies within its binder's bound and meets its constraint.
bool check_bounds(Context& context, std::span<const core::Binder> binders,
                  std::span<const TypeRef> arguments, const syntax::Name& subject);

/// Makes the variables, and binds them in the current scope.
std::vector<core::Binder> declare_binders(Context& context,
                                          const std::vector<syntax::TypeParameter>& parameters,
                                          bool is_chor);
/// Binds variables that were made before.
void enter_binders(Context& context, std::span<const core::Binder> binders);

/// The type that a function's header gives it. A local function's is pure.
TypeRef resolve_header(Context& context, const syntax::Function& function);

/// Reports each of `names` that repeats an earlier one.
void check_distinct(const Context& context, const std::vector<const syntax::Name*>& names);

}  // namespace lqc::check
