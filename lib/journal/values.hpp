#pragma once

// Values as the JSON of docs/journal-format.md. Neither way recurs, so a list may be of any length.

#include "journal/forms.hpp"
#include "journal/places.hpp"

namespace lqc::journal {

/// Any value has a spelling, so that what a function captures can be compared. One with an
/// `obstacle_to_storing` cannot be read back.
void encode(const local::Value& value, Forms& forms, const Places& places, std::string& out);
/// The same, but the objects of an `extern type` are spelt in full, and not as their keys' digests.
void encode_result(const local::Value& value, Forms& forms, const Places& places, std::string& out);
/// Of a number, a bool or a string.
void encode_simple(const local::Value& value, std::string& out);

/// None unless `json` is the spelling of a result of that shape.
std::optional<local::Value> decode(std::string_view json, const local::Shape& shape, Forms& forms,
                                   local::Machine& machine);

}  // namespace lqc::journal
