#pragma once

#include "local/bytecode/builder.hpp"
#include "local/bytecode/code.hpp"

namespace lqc::local {

/// Does for elements and the values of maps what liveness does for variables. In
/// `rows[i] = f(rows[i])`, the place gives up its reference as soon as nothing can read it before
/// it is assigned, so `f` gets the only one.
void move_elements(Builder& builder, Code::State& state);

}  // namespace lqc::local
