#pragma once

// Types as hosts write them: as in a program, but with a struct as the tuple of its fields, a map
// as the array of its entries, and an `extern type` as the id that the host gave it.

#include <optional>
#include <string>
#include <string_view>

#include "local/values/shape.hpp"

namespace lqc::api {

bool is_map(const local::Shape& shape);

/// None if its values cannot pass between a host and a program.
std::optional<std::string> host_spelling(const local::Shape& shape);
/// The same for the Function shape of an `extern fn`.
std::optional<std::string> host_signature(const local::Shape& function);

/// With the spaces, and the `-> ()`, that the two above would give it.
std::string normalize_type(std::string_view written);
/// For messages: with the names of C++ classes in place of their ids.
std::string readable_type(std::string_view written);

/// Follows a message about a type that has no host spelling.
inline constexpr std::string_view kWhatCanPass =
    "only numbers, bools, strings, extern types, and arrays, maps, tuples, structs and enums of "
    "those can pass "
    "between a host and a program; a type cannot contain itself, and an Array1 to Array4 must be "
    "of numbers or bools";
/// Follows a message about two spellings that differ. Empty unless it would help.
std::string_view width_hint(std::string_view program_type, std::string_view host_type);

}  // namespace lqc::api
