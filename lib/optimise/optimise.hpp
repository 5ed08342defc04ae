#pragma once

// The phase between projection and the runtime. A statement costs a few nanoseconds, and so does a
// tenth of a short message, so whatever can be decided once is decided here.
//
// Each pass rewrites the network program of one class of ranks into another that the runtime could
// run as it stands. A pass sees one class, and a rank optimises only its own. So no pass may change
// what another rank sees, unless projection has decided that for all the parties and left a mark
// on their statements, as it does with Route::broadcast.

#include <cstddef>
#include <functional>
#include <string_view>
#include <vector>

#include "core/program.hpp"
#include "network/program.hpp"

namespace lqc::optimise {

/// Inlining makes no frame larger than this, so that its function can recur as deep as any other.
inline constexpr std::size_t kLargestFrame = 134;

/// In the order that the passes run.
std::vector<std::string_view> pass_names();

/// Sees the program after each pass.
using Observer = std::function<void(std::string_view pass, const network::Program&)>;

/// Unless it `overlaps`, every transfer blocks and none is fused. All ranks must agree on that.
void optimise(network::Program& program, const core::Program& checked,
              const Observer& observe = nullptr, bool overlaps = true);

}  // namespace lqc::optimise
