#pragma once

#include <atomic>

#include "core/local_code.hpp"
#include "local/bytecode/call_guard.hpp"
#include "local/machine/machine.hpp"
#include "os/float_state.hpp"
#include "os/foreign_output.hpp"

namespace lqc::library {

/// What all the `extern`s of one program share.
struct ForeignState {
  /// As the shared libraries have left them, when they were loaded or called.
  os::FloatState library_modes;
  /// The call in progress, for a report from inside it. `function` is null between calls.
  std::atomic<const core::Function*> function = nullptr;
  std::atomic<const local::Machine*> machine = nullptr;
};

/// One `extern`: all that must happen around a call of other people's code.
class ForeignFunction {
 public:
  enum class Owner : std::uint8_t { Library, Host };

  ForeignFunction(const core::Function& declaration, Owner owner, ForeignState& state)
      : declaration_(declaration), owner_(owner), state_(state) {}

  const std::string& name() const { return declaration_.name; }

  /// `call` must do no arithmetic of its own, because it runs in the other side's state.
  template <class Call>
  void run(const local::Machine& machine, const Call& call) const {
    const InProgress in_progress(*this, machine);
    if (owner_ == Owner::Host) {
      const os::HostFloats floats;
      call();
    } else {
      // What an earlier call has set on one rank must not change a pure function's result there.
      os::FloatState defaults;
      const os::LibraryFloats floats(declaration_.is_io ? state_.library_modes : defaults);
      call();
    }
    if (declaration_.is_io) os::release_foreign_output();
  }

  /// The same, for the calls that native code makes.
  local::CallGuard guard() const;

 private:
  class InProgress {
   public:
    InProgress(const ForeignFunction& function, const local::Machine& machine)
        : state_(function.state_) {
      state_.machine.store(&machine, std::memory_order_relaxed);
      state_.function.store(&function.declaration_, std::memory_order_release);
    }
    InProgress(const InProgress&) = delete;
    InProgress& operator=(const InProgress&) = delete;
    ~InProgress() { state_.function.store(nullptr, std::memory_order_relaxed); }

   private:
    ForeignState& state_;
  };

  const core::Function& declaration_;
  Owner owner_;
  ForeignState& state_;
};

}  // namespace lqc::library
