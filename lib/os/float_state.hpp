#pragma once

// Replicas agree only if they round alike, so lqc's code always runs in the default floating-point
// state: round to nearest, keep subnormals, trap nothing. Other people's code may want another.

#include <cfenv>
#include <cstdint>

namespace lqc::os {

#ifdef __x86_64__

/// The registers of SSE and of the x87. <cfenv> is too slow to read them around every call.
class FloatState {
 public:
  static FloatState current() {
    FloatState state = current_modes();
    asm volatile("fnstsw %0" : "=a"(state.x87_flags_));
    state.x87_flags_ &= kFlags;
    return state;
  }

  /// Quicker, but it may leave out which exceptions have been raised.
  static FloatState current_modes() {
    FloatState state;
    asm volatile("stmxcsr %0\n fnstcw %1" : "=m"(state.sse_), "=m"(state.x87_) : : "memory");
    return state;
  }

  bool has_default_modes() const {
    return (sse_ & ~std::uint32_t{kFlags}) == kDefaultSse && x87_ == kDefaultX87;
  }

  void install() const {
    const FloatState now = current();
    if (now.sse_ != sse_) asm volatile("ldmxcsr %0" : : "m"(sse_) : "memory");
    if (now.x87_ != x87_ || now.x87_flags_ != x87_flags_) install_x87();
  }

 private:
  static constexpr std::uint16_t kFlags = 0x3F;
  static constexpr std::uint32_t kDefaultSse = 0x1F80;
  static constexpr std::uint16_t kDefaultX87 = 0x37F;

  void install_x87() const;

  std::uint32_t sse_ = kDefaultSse;
  std::uint16_t x87_ = kDefaultX87;
  std::uint16_t x87_flags_ = 0;
};

#else

class FloatState {
 public:
  static FloatState current() {
    FloatState state;
    state.is_default_ = std::fegetenv(&state.environment_) != 0;
    return state;
  }
  static FloatState current_modes() { return current(); }
  /// An environment cannot be looked into, so one that was read counts as changed.
  bool has_default_modes() const { return is_default_; }
  void install() const { std::fesetenv(is_default_ ? FE_DFL_ENV : &environment_); }

 private:
  std::fenv_t environment_{};
  bool is_default_ = true;
};

#endif

/// Spans a call from a host into lqc. The host gets back its modes and its exception flags, with
/// whatever its own callbacks did to them.
class DefaultFloats {
 public:
  DefaultFloats();
  DefaultFloats(const DefaultFloats&) = delete;
  DefaultFloats& operator=(const DefaultFloats&) = delete;
  ~DefaultFloats();

 private:
  FloatState host_;
  FloatState* outer_;
};

/// Spans a call from lqc back into the host. It does nothing outside a DefaultFloats.
class HostFloats {
 public:
  HostFloats();
  HostFloats(const HostFloats&) = delete;
  HostFloats& operator=(const HostFloats&) = delete;
  ~HostFloats();

 private:
  FloatState* host_;
};

/// Spans a call from lqc into a shared library, which runs with `modes` and may change them.
class LibraryFloats {
 public:
  explicit LibraryFloats(FloatState& modes) : modes_(modes) {
    if (!modes.has_default_modes()) modes.install();
  }
  LibraryFloats(const LibraryFloats&) = delete;
  LibraryFloats& operator=(const LibraryFloats&) = delete;
  ~LibraryFloats() {
    modes_ = FloatState::current_modes();
    if (!modes_.has_default_modes()) FloatState().install();
  }

 private:
  FloatState& modes_;
};

}  // namespace lqc::os
