#pragma once

// What the library calls. Each context is a Host.

#include <lqc/lqc.h>

namespace lqc::python {

/// Runs the Python function of any `extern fn`.
void call_extern(void* context, const lqc_value* arguments, lqc_reply* reply) noexcept;
/// See lqc_define_serialized.
void make_key(void* context, const lqc_value* arguments, lqc_reply* reply) noexcept;
void handle_failure(void* context, const char* message) noexcept;

}  // namespace lqc::python
