#pragma once

// Values as JSON. The forms are listed in docs/files.md.

#include <string>
#include <string_view>

#include "library/builtins/builtins.hpp"

namespace lqc::library {

/// Throws Error, which names `source`, the place in it, and the type that is wanted there.
Value value_from_json(std::string_view text, const local::Shape* shape, std::string_view source);
/// Throws Error.
std::string json_of_value(const Value& value);

/// Whether a map's keys of this shape are JSON strings, or may be. Others are quoted to make them
/// so.
bool is_json_key_as_it_is(const local::Shape& key);
/// Throws Error for a type that has no JSON form. The checker finds those, except in generic code.
void require_json_form(const local::Shape& shape);

}  // namespace lqc::library
