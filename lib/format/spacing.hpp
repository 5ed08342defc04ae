#pragma once

#include <cstddef>

#include "format/pieces.hpp"

namespace lqc::format {

/// Whether a space goes before this piece, when it does not start a line.
bool has_space_before(const Pieces& pieces, std::size_t index);

}  // namespace lqc::format
