#pragma once

#include <set>

#include "core/program.hpp"

namespace lqc::reference {

struct FreeVariables {
  std::set<core::VariableId> values;
  std::set<core::TypeVariableId> types;
};

FreeVariables free_variables(const core::Term& term, const core::Program& program);

}  // namespace lqc::reference
