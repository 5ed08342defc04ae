#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "os/byte_source.hpp"

namespace lqc::os {

/// Where a block of a row-major array lies in a file: runs of one length, in rising order. Columns
/// 2 and 3 of a 4 by 10 array of bytes are a run of 2 at offset 2, repeated 4 times, 10 apart.
struct Region {
  struct Repeat {
    std::uint64_t count = 0;
    std::uint64_t stride = 0;
  };

  std::uint64_t offset = 0;
  std::uint64_t run = 0;
  std::vector<Repeat> repeats;  ///< The outermost first.

  /// `box` has a range for each axis of `shape`. Rows that touch make one run.
  static Region of_box(std::span<const std::uint64_t> shape, std::span<const Block> box,
                       std::uint64_t element_size);

  std::uint64_t runs() const;
  std::uint64_t size() const { return run * runs(); }
  /// Just past its last byte.
  std::uint64_t end() const;
  /// Gives each run's offset to `visit`.
  void for_each_run(const std::function<void(std::uint64_t)>& visit) const;
  /// The same bytes in the same order, in pieces within both limits. No piece is empty.
  std::vector<Region> split(std::uint64_t most_bytes, std::uint64_t most_runs) const;
};

}  // namespace lqc::os
