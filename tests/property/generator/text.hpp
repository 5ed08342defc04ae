#pragma once

// Generated text has marks in it until it is finished.
//
// The two branches of an `if` are written as one text, with a mark wherever they differ. They
// differ only in what the informed locations do, so for everyone else they merge, however deep in a
// loop, lambda or other `if` the difference lies.

#include <string>
#include <string_view>

#include "property/generator/generate.hpp"

namespace lqc::property {

/// `left` in one branch of the `if` numbered `split`, and `right` in the other.
std::string either(int split, const std::string& left, const std::string& right);
/// One of the two branches.
std::string branch_of(std::string_view text, int split, bool left);

/// Counts a construct, if this text reaches the finished program.
std::string tag(std::string_view construct);

/// Collects the tags, and indents.
Generated finish(std::string_view text);

}  // namespace lqc::property
