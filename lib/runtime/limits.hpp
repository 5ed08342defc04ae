#pragma once

#include <cstddef>

namespace lqc::runtime {

/// Address space for the stack of a rank's local code. Only what is used takes memory.
inline constexpr std::size_t kStackBytes = std::size_t{256} << 20U;

/// `chor` calls that are in progress at once. Tail calls do not count.
inline constexpr std::size_t kMaxCallDepth = 250'000;
/// The registers of those calls, which take 40 bytes each.
inline constexpr std::size_t kMaxRegisters = std::size_t{1} << 25U;

/// Farms over teams that are in progress at once, each within a task of another. Each has a tag.
inline constexpr std::size_t kMaxNestedFarms = 200;

/// MPI counts in `int`s, so a longer value travels in pieces.
inline constexpr std::size_t kMaxMessageBytes = std::size_t{1} << 30U;

/// With the few that a transport and its owner keep, a runtime never has more than 1,024 on a rank.
inline constexpr std::size_t kMaxCachedCommunicators = 1000;

}  // namespace lqc::runtime
