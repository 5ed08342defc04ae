#pragma once

#include <string>

#include "core/program.hpp"

namespace lqc::core {

/// Every `chor` as the checker left it, for people to read. Local code is quoted from the source.
std::string print_terms(const Program& program, const Sources& sources);

}  // namespace lqc::core
