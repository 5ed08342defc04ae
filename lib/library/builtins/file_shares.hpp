#pragma once

// What `save_lines` and `save_blocks` know of formats. The runtime does their communication.

#include <memory>

#include "library/builtins/builtins.hpp"
#include "os/parts/file_share.hpp"

namespace lqc::library {

/// See local::Linker::share_of_file.
std::unique_ptr<os::FileShare> make_file_share(local::Machine& machine, core::CollectiveOp op,
                                               std::span<const Value> operands);

}  // namespace lqc::library
