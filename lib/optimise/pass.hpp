#pragma once

// To add a pass: give it a file in passes/, a line here, a row in optimise.cpp, and golden tests in
// tests/cases/optimise. Dumps and the verifier then know it.

#include "core/effects.hpp"
#include "core/program.hpp"
#include "local/values/shape.hpp"
#include "network/program.hpp"

namespace lqc::optimise {

struct Context {
  network::Program& program;
  const core::Program& checked;
  local::Shapes shapes;  ///< For the layouts of types. No statement keeps one of these.
  core::Effects effects{checked};
};

/// Null if the type has variables, or is too large to be made.
const local::Shape* fixed_shape(const network::Type& type, Context& context);

void make_calls_direct(Context& context);
void specialise_functions(Context& context);
void prune_unused(Context& context);
void shorten_moves(Context& context);
void find_last_uses(Context& context);
void inline_calls(Context& context);
void fuse_reductions(Context& context);
void post_receives(Context& context);
void overlap_transfers(Context& context);
void mark_words(Context& context);

}  // namespace lqc::optimise
