#pragma once

#include <cstddef>

#include "runtime/limits.hpp"

namespace lqc::runtime {

/// Every rank of a job must have the same.
struct Options {
  /// Whether a synchronized step is a barrier. False is `--sync=relaxed`.
  bool barriers = true;

  // These change how a program runs and never what it computes, which is what tests use them for.

  /// Every send waits until it is received.
  bool synchronous_sends = false;
  /// Rounded down to a multiple of 8, and kept from 8 to kMaxMessageBytes.
  std::size_t max_message_bytes = kMaxMessageBytes;
  std::size_t max_cached_communicators = kMaxCachedCommunicators;
};

}  // namespace lqc::runtime
