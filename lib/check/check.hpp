#pragma once

#include <optional>
#include <span>

#include "core/program.hpp"
#include "support/diagnostic.hpp"
#include "syntax/tree.hpp"

namespace lqc::check {

struct NameIndex;

/// Resolves names, checks types and effects, and elaborates the surface to core terms. `files`
/// include the library's. Gives nothing if it reported an error.
std::optional<core::Program> check_program(std::span<const syntax::File> files,
                                           const Sources& sources, Diagnostics& diagnostics);

/// The same, and it fills `index`. It always gives the program that the index refers to. After an
/// error, that is good for nothing but looking up names and printing types.
core::Program check_and_index(std::span<const syntax::File> files, const Sources& sources,
                              Diagnostics& diagnostics, NameIndex& index);

}  // namespace lqc::check
