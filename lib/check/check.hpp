#pragma once

#include <optional>
#include <span>

#include "core/program.hpp"
#include "support/diagnostic.hpp"
#include "syntax/tree.hpp"

namespace lqc::check {

/// Resolves names, checks types and effects, and elaborates the surface to core terms. `files`
/// include the library's. Gives nothing if it reported an error.
std::optional<core::Program> check_program(std::span<const syntax::File> files,
                                           const Sources& sources, Diagnostics& diagnostics);

}  // namespace lqc::check
