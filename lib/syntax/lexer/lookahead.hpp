#pragma once

// Two choices in the grammar need unbounded lookahead. One pass each settles them for the whole
// file, so the parser never backtracks.

#include <span>
#include <string_view>

#include "syntax/token.hpp"

namespace lqc::syntax {

/// Sets `after_names` and `has_comma` of each `{` that could open a set.
void mark_sets(std::span<Token> tokens);

/// Sets `opens_type_arguments` of each `<` that is closed by a `>`, holds only what types can hold,
/// and is not followed by the right operand of a comparison. As in C#, `(` does not count as one.
void mark_type_arguments(std::span<Token> tokens, std::string_view text);

}  // namespace lqc::syntax
