#pragma once

// The sign and the payload of a NaN depend on how it was computed: on the processor, and on what
// LLVM has folded. No operation of the language can see them. Whatever gives a float's bits to a
// file or to foreign code makes its NaNs plain first: positive, quiet and without a payload.

#include "local/values/value.hpp"

namespace lqc::local {

/// It copies nothing unless it finds a NaN to change. It recurs as deep as the value is nested, and
/// does not look into functions.
void make_nans_plain(Value& value);

}  // namespace lqc::local
