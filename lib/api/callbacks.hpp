#pragma once

// A host's functions, as the local machine wants them.

#include <lqc/lqc.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "library/native/foreign_function.hpp"
#include "local/bytecode/linker.hpp"

/// Where a callback's answers go. No exception may unwind through the callback, which is C.
struct lqc_reply {
  virtual ~lqc_reply() = default;
  /// `index` is that of an `inout` parameter, or none for the result.
  virtual void accept(std::optional<std::size_t> index, const lqc_value& value) = 0;
  /// Calls `accept`, or else keeps the reason why not.
  void give(std::optional<std::size_t> index, const lqc_value& value) noexcept;

  std::optional<std::string> failure;
  const lqc_type* type = nullptr;  ///< Of the `extern fn`, if this is one's.
};

namespace lqc::api {

/// A host's context, which is released with its last copy.
using HostContext = std::shared_ptr<void>;
HostContext own_context(void* context, lqc_release release);

struct HostFunction {
  /// As the host wrote it. With none, any type will do that has a number of parameters in the
  /// range.
  std::optional<std::string> type;
  std::size_t fewest_parameters = 0;
  std::size_t most_parameters = SIZE_MAX;
  // Just one of these two is set.
  lqc_function function = nullptr;
  lqc_callback callback = nullptr;
  HostContext context;
};

/// `host` has a callback, and the host signature of `shape`, which `type` describes.
local::Binding bind_callback(const library::ForeignFunction& function, const HostFunction& host,
                             const local::Shape& shape, const lqc_type& type);

}  // namespace lqc::api
