#pragma once

#include <optional>

#include "core/program.hpp"
#include "support/diagnostic.hpp"

namespace lqc::core {

/// The edit that sends the located `value` to `missing` as well. None if there is no sender to
/// name.
std::optional<Fix> add_receivers(const Term& value, const LocationSet& missing,
                                 const Program& program, const Sources& sources);

}  // namespace lqc::core
