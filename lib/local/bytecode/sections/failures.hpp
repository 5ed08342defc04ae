#pragma once

// The services that say why a check that lowering wrote out has failed. Each comment gives the
// inputs.

#include <span>
#include <string>
#include <vector>

#include "local/bytecode/bytecode.hpp"

namespace lqc::local {

enum class Misfit : std::uint8_t { Operands, Assignment };

/// The indices, then the extents.
Service index_failure(std::size_t axes);
/// The begin, end and step of each subscript, then the extents.
Service slice_failure(std::vector<bool> are_ranges);
/// The extents of two operands, or those of a value and then of its target.
Service shape_failure(std::size_t axes, Misfit misfit);
/// The axes that `transpose` was given.
Service order_failure(std::size_t axes);
/// The extents.
Service empty_failure(std::size_t axes, std::string reduction);

// These say what the library's functions say, for the loops that stand in for them.

/// The start and the end.
Service long_range_failure();
/// The length.
Service length_failure();
/// No inputs.
Service no_elements_failure(std::string_view reduction);
/// The exponent.
Service exponent_failure();

/// `length 3` or `shape (2, 3)`
std::string describe_extents(std::span<const Word> extents);

}  // namespace lqc::local
