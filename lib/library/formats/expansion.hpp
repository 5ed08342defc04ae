#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>

#include "library/formats/error.hpp"

namespace lqc::library {

/// The most that compressed data of this size may expand to. A small file can be made to fill any
/// memory, while measurements seldom shrink below a twentieth.
constexpr std::uint64_t most_expanded_bytes(std::uint64_t stored_bytes) {
  constexpr std::uint64_t kAlwaysAllowed = std::uint64_t{2} << 30U;
  constexpr std::uint64_t kMostRatio = 200;
  return std::max(kAlwaysAllowed, stored_bytes * kMostRatio);
}

inline Error expansion_error(std::string_view name) {
  return Error(std::string(name) +
               " expands to more than 2 GiB, and to more than 200 times its size; if it is meant "
               "to, store it uncompressed");
}

}  // namespace lqc::library
