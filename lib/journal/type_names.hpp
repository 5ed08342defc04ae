#pragma once

// Types as a journal spells them. Unlike the names in messages, these never change.

#include <string>
#include <string_view>

#include "local/values/shape.hpp"

namespace lqc::journal {

/// `[(int, Option<string>)]`
std::string type_name(const local::Shape& shape);

/// The same, but no two types have one name: `fn<1>(inout _0) -> library::Table`. A library type is
/// marked only if one of the program's hides it.
std::string exact_type_name(const local::Shape& shape);
/// Null if no type has that exact name.
const local::Shape* type_named(std::string_view name, local::Shapes& shapes);

}  // namespace lqc::journal
