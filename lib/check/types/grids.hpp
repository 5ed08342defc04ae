#pragma once

// `Grid1<S>` to `Grid4<S>`. They are structs of the library, whose one argument is a TypeTag::Set.
// Generic code sees a type variable there, so only `cartesian` has to know that it is a set.

#include <optional>

#include "check/context.hpp"

namespace lqc::check {

/// DataType::grid_axes, for what is known so far of a local type.
std::size_t grid_axes(const Context& context, const TypeRef& type);
/// The S of a `GridN<S>`. None for another type, and where S is a type variable or is not known.
std::optional<LocationSet> set_of_grid(const Context& context, const TypeRef& type);

/// Whether this is a form of the library's `cartesian`.
bool makes_grid(const Context& context, core::FunctionId function);
/// The set that an argument names. None if it is computed, as a variable of type `locs` is.
std::optional<LocationSet> set_named_by(Context& context, const syntax::Expr& argument);

}  // namespace lqc::check
