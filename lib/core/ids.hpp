#pragma once

#include "support/id.hpp"

namespace lqc::core {

// Every binder has its own id, so substitution captures nothing.
using TypeVariableId = Id<struct TypeVariableTag>;  ///< A variable of any of the four kinds.
using VariableId = Id<struct VariableTag>;          ///< A choreographic variable.
using LocalId = Id<struct LocalTag>;                ///< A variable of one local function.
using FunctionId = Id<struct FunctionTag>;          ///< A local function.
using ChorId = Id<struct ChorTag>;                  ///< A top-level `chor`.
using GlobalId = Id<struct GlobalTag>;              ///< A `param` or `const`.
using DataId = Id<struct DataTag>;                  ///< A declared type.

}  // namespace lqc::core
