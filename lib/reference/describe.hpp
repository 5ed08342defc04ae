#pragma once

#include <string>

#include "reference/order.hpp"

namespace lqc::reference {

/// A step that is about to be taken, in one line:
/// `job.chor:7:11: C-SendV at {A, B}, by C-LetI: A sends 5 to B`
std::string describe(const Step& step, const World& world, const Sources& sources);

}  // namespace lqc::reference
