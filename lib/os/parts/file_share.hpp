#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "os/parts/region.hpp"

namespace lqc::os {

/// One member's share of a file that a set writes together. It knows the file's format, and does
/// not communicate. The members tell each other their `extents`. The first then calls `begin`, all
/// write their `bytes` into its draft, and it calls `commit`. Every failure is an Error.
class FileShare {
 public:
  /// The `extents` of all members, one after another in rank order.
  using Extents = std::span<const std::uint64_t>;
  struct Start {
    std::string draft;
    std::uint64_t offset = 0;  ///< Regions are counted from here.
  };

  /// A draft that was not committed is removed.
  virtual ~FileShare() = default;

  /// Writes the file from this share alone, in place of all the steps below.
  virtual void save_as_whole() = 0;

  /// Each member has as many.
  virtual std::vector<std::uint64_t> extents() const = 0;
  /// None if the file is a stream, which only one writer can keep in order.
  virtual std::optional<Start> begin(Extents all) = 0;
  virtual Region region(Extents all, std::size_t member) const = 0;
  virtual std::string_view bytes() const = 0;
  virtual void commit() = 0;
};

}  // namespace lqc::os
