#pragma once

#include <algorithm>
#include <optional>

#include "runtime/group.hpp"
#include "runtime/transport.hpp"

namespace lqc::runtime {

/// Of a `shift` or a `rotate`. Either is kNoRank past the edge of a `shift`.
struct Neighbours {
  Rank to;
  Rank from;
};

/// None if every member keeps its own value.
inline std::optional<Neighbours> neighbours_at(std::int64_t distance, const Group& members,
                                               bool wraps) {
  const std::int64_t size = members.size();
  distance = wraps ? distance % size : std::clamp(distance, -size, size);
  if (distance == 0) return std::nullopt;
  const auto neighbour = [&](std::int64_t offset) {
    const std::int64_t place = members.position() + offset;
    const std::int64_t position = wraps ? (place + size) % size : place;
    return position >= 0 && position < size ? members.member(static_cast<int>(position)) : kNoRank;
  };
  return Neighbours{neighbour(distance), neighbour(-distance)};
}

}  // namespace lqc::runtime
