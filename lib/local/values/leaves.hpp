#pragma once

#include <vector>

#include "local/values/shape.hpp"

namespace lqc::local {

/// What a value is compared and hashed by, in order, once its tuples and structs are taken apart.
/// The offsets count from the start of the whole. A collection is one leaf.
std::vector<Shape::Field> leaves_of(const Shape& shape);

/// Whether the leaf is one word that compares as an integer: an integer, a bool, a `loc`, or an
/// enum whose variants have no fields.
bool is_whole_word(const Shape& leaf);

}  // namespace lqc::local
