#pragma once

#include <optional>
#include <string>

#include "core/program.hpp"

namespace lqc::core {

/// The first rule of term.hpp or local_code.hpp that a checked program breaks, with its place.
/// These are the rules that later phases rely on: every name is bound, every type is known, parts
/// have the types and the holders that their parent needs, and nobody acts outside a conclave.
/// Bounds and effects are erased at run time, and are not compared.
std::optional<std::string> find_flaw(const Program& program, const Sources& sources);

}  // namespace lqc::core
