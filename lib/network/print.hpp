#pragma once

#include <string>

#include "core/program.hpp"
#include "network/program.hpp"

namespace lqc::network {

/// The program for people to read. Local code is quoted from the source.
std::string print(const Program& program, const core::Program& checked, const Sources& sources);

}  // namespace lqc::network
