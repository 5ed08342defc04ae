#include "os/float_state.hpp"

#include <array>
#include <utility>

namespace lqc::os {
namespace {

/// What the host had when it last gave way to lqc. Null while the host's own code runs.
thread_local FloatState* suspended_host = nullptr;

FloatState take_over_from_host() {
  const FloatState host = FloatState::current();
  if (!host.has_default_modes()) FloatState().install();
  return host;
}

}  // namespace

#ifdef __x86_64__
// `fldcw` would set off a trap that is pending, and cannot set the flags.
void FloatState::install_x87() const {
  constexpr std::size_t kControlWord = 0;
  constexpr std::size_t kStatusWord = 2;
  constexpr std::uint16_t kFlagsAndSummaries = 0x80FF;
  std::array<std::uint16_t, 14> environment{};
  asm volatile("fnstenv %0" : "=m"(environment));
  environment[kControlWord] = x87_;
  environment[kStatusWord] = (environment[kStatusWord] & ~kFlagsAndSummaries) | x87_flags_;
  asm volatile("fldenv %0" : : "m"(environment) : "memory");
}
#endif

DefaultFloats::DefaultFloats()
    : host_(take_over_from_host()), outer_(std::exchange(suspended_host, &host_)) {}

DefaultFloats::~DefaultFloats() {
  suspended_host = outer_;
  host_.install();
}

HostFloats::HostFloats() : host_(std::exchange(suspended_host, nullptr)) {
  if (host_ != nullptr) host_->install();
}

HostFloats::~HostFloats() {
  if (host_ != nullptr) *host_ = take_over_from_host();
  suspended_host = host_;
}

}  // namespace lqc::os
