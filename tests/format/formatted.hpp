#pragma once

#include <optional>
#include <string>

#include "format/format.hpp"

namespace lqc::format {

/// None if `bytes` have an error.
inline std::optional<std::string> formatted(const std::string& bytes) {
  Sources sources;
  Diagnostics diagnostics;
  return format_file("job.chor", bytes, sources, diagnostics);
}

}  // namespace lqc::format
