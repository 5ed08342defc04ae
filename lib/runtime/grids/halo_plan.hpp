#pragma once

// What one member sends, receives and copies in a `halo`. It follows from the member's own array
// and place alone, so making it takes no communication.

#include <cstdint>
#include <vector>

#include "runtime/grids/window_copy.hpp"

namespace lqc::runtime {

struct HaloPlan {
  /// All that a plan depends on.
  struct Key {
    local::Grid grid;
    int position = 0;
    local::Point extents{};
    std::int64_t width = 0;
    /// A face of more elements than this is worth a message of its own, if that spares packing it.
    std::int64_t longest_packed = 0;

    friend bool operator==(const Key&, const Key&) = default;
  };
  /// Windows of the array that are set end to end in a buffer, and those that the buffer fills.
  struct Packing {
    std::int64_t count = 0;  ///< Of the elements in the buffer.
    std::vector<WindowCopy> packs;
    std::vector<WindowCopy> unpacks;
  };
  /// Another member. On a short periodic axis it lies on both sides, and is still one of these.
  struct Neighbour {
    int position = 0;
    local::Point coords{};
    Packing packing;
    /// Where the slabs start.
    std::vector<std::int64_t> slabs_sent;
    std::vector<std::int64_t> slabs_received;
  };
  /// The two sides of a periodic axis that has only this member.
  struct Wrap {
    WindowCopy low;
    WindowCopy high;
  };

  /// The width is positive, and suits the extents.
  explicit HaloPlan(const Key& wanted);

  Key key;
  local::Point coords;
  std::vector<Neighbour> neighbours;
  /// A slab is a face across the first axis with the ghosts round it, which is one run of memory.
  /// This is its number of elements, or 0 if those faces are packed like the others.
  std::int64_t slab = 0;
  /// The ghosts that a slab overwrites though they lie past an edge, and so are put back.
  Packing kept;
  /// These come last and in order, since each spreads the ghosts that are filled before it.
  std::vector<Wrap> wraps;
};

}  // namespace lqc::runtime
