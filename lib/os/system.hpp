#pragma once

#include <cstdint>
#include <string>

namespace lqc::os {

/// Seconds since 1970. It follows a steady clock, so setting the system's clock does not move it.
double seconds_now();
/// Throws Error if `seconds` is negative or NaN.
void sleep_seconds(double seconds);
std::string host_name();
/// Random bits that differ between calls, threads and processes.
std::uint64_t entropy();

}  // namespace lqc::os
