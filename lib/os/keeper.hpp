#pragma once

#include <sys/types.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "os/descriptor.hpp"
#include "os/keeper/protocol.h"

namespace lqc::os {

/// A rank's side of the process that keeps one program and its descendants: see keeper/keeper.c.
class Keeper {
 public:
  struct Launch {
    std::string folder;  ///< Empty for this process's own.
    std::vector<std::string> arguments;
    std::vector<std::string> environment;
    std::array<int, 3> streams{};
    std::array<int, 2> readers{};  ///< Of the pipes for output and error.
  };

  /// It takes the process of the last program, if that is free. Throws Error if the keeper itself
  /// cannot start.
  explicit Keeper(const Launch& launch);
  Keeper(const Keeper&) = delete;
  Keeper& operator=(const Keeper&) = delete;
  /// Stops the program if it is still running. What it has left behind lives as long as the rank.
  ~Keeper();

  /// It is readable once `read_report` need not wait.
  int channel() const { return process_.channel.get(); }
  /// None if the keeper was killed.
  std::optional<lqc_keeper_report> read_report();
  /// Has the program and all its descendants ended. A report follows.
  void stop();

  /// Ends the process that waits for another program, if there is one.
  static void dismiss_free();

 private:
  struct Process {
    pid_t id = -1;
    Descriptor channel;
    std::string heritage;  ///< As it was when the process started.
  };

  /// Leaves `process` as the free one, and gives the one that was.
  static Process exchange_free(Process process);
  static void dismiss(Process process);
  /// These two give an errno.
  int start(const Launch& launch);
  int order(const Launch& launch) const;

  Process process_;
  bool is_stopped_ = false;
  std::optional<lqc_keeper_report> report_;
};

/// A file in memory, to be read from its start. Throws Error, which names it as `purpose`.
Descriptor memory_file(std::string_view content, std::string_view purpose);

/// The reading end, and then the writing end. Throws Error.
std::array<Descriptor, 2> make_pipe();

}  // namespace lqc::os
