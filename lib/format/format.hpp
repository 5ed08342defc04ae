#pragma once

// The formatter changes only white space. It works on tokens and brackets, with a few roles that
// the parser notes, and not on the tree. So most new syntax needs nothing here.
//
//   pieces   tokens and comments, with their brackets matched
//   breaks   which of the author's line breaks stay, and which blocks have a line for each item
//   spacing  where a space goes within a line
//   lines    indentation, and the breaking of lines that are too long

#include <optional>
#include <string>

#include "support/diagnostic.hpp"
#include "support/source.hpp"

namespace lqc::format {

/// The bytes of a file in the standard layout, with the same encoding, byte order mark and line
/// ends. None if the file has errors. They are then in `diagnostics`, and its text is in `sources`.
std::optional<std::string> format_file(const std::string& name, const std::string& bytes,
                                       Sources& sources, Diagnostics& diagnostics);

}  // namespace lqc::format
