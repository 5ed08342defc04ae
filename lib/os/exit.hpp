#pragma once

// The ways in which a process ends before its program has.

#include <functional>
#include <optional>

namespace lqc::os {

/// What the library's `exit` throws, for the engine to catch. It is no std::exception, so that
/// nothing takes it for a failure.
struct ExitRequest {
  int status = 0;
};

/// While one lives, C's `exit` and `quick_exit`, and so Fortran's STOP, do not end the process with
/// their own status. They call `report`, which must end it.
class ExitWatch {
 public:
  /// `quick_exit` does not tell its status.
  using Report = std::function<void(std::optional<int> status)>;

  explicit ExitWatch(Report report);
  ExitWatch(const ExitWatch&) = delete;
  ExitWatch& operator=(const ExitWatch&) = delete;
  ~ExitWatch();

 private:
  Report report_;
  const Report* outer_;
};

/// As `_exit`, but an ExitWatch hears of a status that would pass for success. Any other goes
/// through, because that is how MPI ends a rank that has lost its launcher.
[[noreturn]] void watched_exit(int status);

/// From now on, this thread may exit unreported.
void claim_exit();
/// Ends the process, and runs nothing first. A signal handler may call it.
[[noreturn]] void end_process(int status);

}  // namespace lqc::os
