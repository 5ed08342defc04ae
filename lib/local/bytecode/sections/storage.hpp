#pragma once

// The services that find room for the elements of an array. An input marked ^ is consumed.

#include <span>
#include <vector>

#include "local/bytecode/bytecode.hpp"

namespace lqc::local {

/// (the extents, x) -> copies of x. With `is_filled` false there is no x, and the elements are to
/// be assigned.
Service allocate_service(const Shape* elements, std::size_t axes, bool is_filled);
/// (a length, the extents). It fails unless that many elements have that shape.
Service reshape_service(std::size_t axes);
/// (^old, length) -> elements that are to be assigned: those of `old`, if nothing else needs them.
Service reuse_service(const Shape* elements);
/// (a packed section to be written, then those to be read) -> whether writing one element may
/// change another that is yet to be read. All have one shape.
Service overlap_service(std::size_t axes, std::size_t sources);

/// Two sections of one array, with the same extents.
struct SectionPair {
  std::span<const Word> extents;
  std::int64_t distance = 0;  ///< From the first's offset to the second's.
  std::span<const Word> first_strides;
  std::span<const Word> second_strides;
};
/// False only if no element is in both sections at different positions.
bool may_overlap(const SectionPair& pair);

}  // namespace lqc::local
