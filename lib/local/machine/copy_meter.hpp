#pragma once

#include <cstddef>
#include <cstdint>

#include "local/bytecode/context.hpp"
#include "local/values/heap.hpp"

namespace lqc::local {

/// Charges what is copied during its life to the place in the user's code that is running.
class CopyMeter {
 public:
  /// `return_address` is in native code. Without it, the place is Context::place.
  explicit CopyMeter(Context& context, const void* return_address = nullptr);
  CopyMeter(const CopyMeter&) = delete;
  CopyMeter& operator=(const CopyMeter&) = delete;
  ~CopyMeter();

 private:
  Context& context_;
  const void* return_address_;
  Heap& heap_;
  std::size_t before_;
};

}  // namespace lqc::local
