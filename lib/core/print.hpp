#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/program.hpp"

namespace lqc::core {

/// As a user would write them.
std::string to_string(const Type& type, const Program& program);
std::string to_string(const LocationSet& set, const Program& program);

/// The declared names that make up `ranks`, then any ranks left over as numbers and ranges.
std::vector<std::string> names_of(const RankSet& ranks, const Program& program);
/// Names that cover `set`. They cover more if no names fit it exactly.
std::vector<std::string> covering_names(const LocationSet& set, const Program& program);
/// The name of some location in `set`, if any has one.
std::optional<std::string> nameable_location(const LocationSet& set, const Program& program);
/// For a sentence: `A, B and ranks 3.. of Pool`.
std::string in_words(const LocationSet& set, const Program& program);

/// The items with commas between them.
std::string comma_separated(const std::vector<std::string>& items);
/// Source text on one line, cut short if it is long.
std::string one_line(std::string_view source);
/// `A` or `{A, B}`
std::string set_of(const std::vector<std::string>& names);

}  // namespace lqc::core
