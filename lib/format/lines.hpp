#pragma once

#include <string>

#include "format/pieces.hpp"

namespace lqc::format {

/// Breaks the lines that are too long, and gives the text. The breaks must have been settled.
std::string lay_out(Pieces& pieces);

}  // namespace lqc::format
