#pragma once

#include <functional>
#include <string>

#include "property/random.hpp"

namespace lqc::property {

/// Makes one small mistake in a generated program: it drops a selection, a receiver, a holder or a
/// statement, reorders two, or changes a location, a label, a variable or a number. It changes one
/// branch of an `if` and not the other, so it is aimed at merging.
std::string damage(const std::string& program, Random& random);

/// Removes lines and blocks for as long as `still_fails` holds.
std::string reduce(const std::string& program,
                   const std::function<bool(const std::string&)>& still_fails);

}  // namespace lqc::property
