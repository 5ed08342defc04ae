#pragma once

#include <cstdint>

#include "local/values/shape.hpp"

namespace lqc::local {

struct Context;
enum class Status : std::uint8_t;

/// Stands between native code and a C function that is not lqc's own, and so may throw, or change
/// the processor's state.
struct CallGuard {
  /// Calls `call(words)`, which calls the function.
  Status (*run)(const void* data, Context&, void (*call)(Word*), Word* words) noexcept = nullptr;
  const void* data = nullptr;
};

}  // namespace lqc::local
