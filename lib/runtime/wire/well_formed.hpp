#pragma once

// Whether bytes from a message are a value of their type.

#include "local/values/shape.hpp"
#include "runtime/transport.hpp"

namespace lqc::runtime {

/// Of a plain shape: there is nothing to check.
bool accepts_any_words(const local::Shape& plain);

// These throw MalformedMessage.

void require_well_formed(const local::Shape& plain, const local::Word* words, Rank ranks);
/// The memory of a string, or of an array of plain elements. It is aligned for words.
void require_well_formed_flat(const local::Shape& flat, Bytes data, Rank ranks);

}  // namespace lqc::runtime
