#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace lqc {

/// The candidate that `name` most likely misspells, for "did you mean". None if all are too far.
/// Of equally close candidates, the first wins. `name` itself is never suggested.
std::optional<std::string> closest_name(std::string_view name,
                                        std::span<const std::string> candidates);

}  // namespace lqc
