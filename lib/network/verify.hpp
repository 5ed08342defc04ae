#pragma once

#include <optional>
#include <string>

#include "core/program.hpp"
#include "network/program.hpp"

namespace lqc::network {

/// The first rule of program.hpp that the program breaks, with its place. The runtime relies on
/// these rules and checks few of them, so tests ask after projection and after every pass.
std::optional<std::string> find_flaw(const Program& program, const core::Program& checked,
                                     const Sources& sources);

}  // namespace lqc::network
