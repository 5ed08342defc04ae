#pragma once

#include <vector>

#include "support/source.hpp"

namespace lqc::library {

/// Adds the library's `.chor` files, which are part of the binary, with SourceFile::is_library set.
/// Every program is checked together with all of them.
std::vector<FileId> add_sources(Sources& sources);

}  // namespace lqc::library
