#pragma once

#include "network/program.hpp"
#include "project/workspace.hpp"

namespace lqc::project {

/// The network program of one class of ranks.
network::Program emit(Workspace& workspace, std::size_t class_index);

}  // namespace lqc::project
