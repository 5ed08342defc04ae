#pragma once

#include <cstddef>

#include "format/pieces.hpp"

namespace lqc::format {

/// Drops the author's line breaks where the style has none, and makes brackets tall. A block is
/// tall if it has a line break anywhere inside, and a list if it has one after its opener.
void settle_breaks(Pieces& pieces);

/// Whether the block that `opener` opens has a line for each item.
bool is_tall_block(const Pieces& pieces, std::size_t opener);

/// By a line break of its own, or because its bracket is tall.
bool starts_line(const Pieces& pieces, std::size_t index);

/// `a + b`, `x ~> B` and the pattern `1 | 2` break before their operator.
bool is_infix(const Piece& piece);

}  // namespace lqc::format
