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

  /// Throws Error if the keeper itself cannot start.
  explicit Keeper(const Launch& launch);
  Keeper(const Keeper&) = delete;
  Keeper& operator=(const Keeper&) = delete;
  /// Stops the program if it is still running. What it has left behind lives as long as the rank.
  ~Keeper();

  /// It is readable once `read_report` need not wait.
  int channel() const { return channel_.get(); }
  /// None if the keeper was killed.
  std::optional<lqc_keeper_report> read_report();
  /// Has the program and all its descendants ended. A report follows.
  void stop();

 private:
  Descriptor channel_;
  pid_t process_ = -1;
  std::optional<lqc_keeper_report> report_;
};

/// The reading end, and then the writing end. Throws Error.
std::array<Descriptor, 2> make_pipe();

}  // namespace lqc::os
