#pragma once

// The stand-in for a `Table`. Besides its cells it keeps how they spell numbers, and where they
// came from, which messages about them name.

#include "journal/forms.hpp"

namespace lqc::journal {

Form form_of_table(local::Shapes& shapes);
std::vector<local::Value> parts_of_table(const local::Value& table);
/// None unless every column has a name, a style and as many cells as the others.
std::optional<local::Value> assemble_table(const local::Shape& shape,
                                           std::span<const local::Value> parts);

}  // namespace lqc::journal
