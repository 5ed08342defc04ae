#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "support/diagnostic.hpp"
#include "support/source.hpp"

namespace lqc {

struct RenderOptions {
  bool color = false;           ///< ANSI escapes. The caller knows whether there is a terminal.
  std::size_t max_errors = 20;  ///< The rest are counted.
};

// Every result ends in a line break, unless it is empty.

/// `job.chor:12:5: error[code]: message`, then the marked source, the notes and the fix.
std::string render(const Diagnostic& diagnostic, const Sources& sources,
                   const RenderOptions& options = {});

/// In source order, with an empty line between them.
std::string render(const Diagnostics& diagnostics, const Sources& sources,
                   const RenderOptions& options = {});

/// `job.chor: error[code]: message`, for an error that has no place in any source.
std::string render_error(std::string_view subject, Code code, std::string_view message,
                         const RenderOptions& options = {});

/// Only the marked source, to go under a first line of the caller's own.
std::string render_excerpt(Span span, const Sources& sources, const RenderOptions& options = {});

}  // namespace lqc
