#pragma once

#include "core/type.hpp"

namespace lqc::core {

/// All who could be in the conclave of a ChorFunction, whatever its type arguments.
inline LocationSet widest_conclave(const Type& function) {
  LocationSet members = function.set;
  // A bound mentions only the binders before it.
  for (std::size_t i = function.binders.size(); i-- > 0;) {
    const Binder& binder = function.binders[i];
    if (members.mentions(binder.variable)) {
      members = members.without(binder.variable) | binder.bound;
    }
  }
  return members;
}

}  // namespace lqc::core
