#pragma once

#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "os/child_environment.hpp"

namespace lqc::os {

struct Command {
  std::vector<std::string_view> arguments;  ///< The first is the program, found on the PATH.
  std::string_view input;
  double timeout = std::numeric_limits<double>::infinity();  ///< In seconds.
  std::string_view folder;                                   ///< Empty for this process's own.
  Variables variables;
  /// Paths for the program's streams. A stream that has none is captured.
  std::string_view output_file;
  std::string_view error_file;
};

/// Takes what is captured, piece by piece.
using Capture = std::function<void(std::string_view)>;

/// Runs a program and waits for it, but not for what it leaves in the background, which is ended
/// when this process ends. It gets none of this process's other descriptors.
///
/// The status is as a shell reports it: 128 + n after signal n, 127 if the program was not found,
/// 126 if it could not start for another reason, and 124 after the time-out. For the last three,
/// `error` is told why. Throws Error if the command makes no sense, or a file cannot be written.
int run_process(const Command& command, const Capture& output, const Capture& error);

/// `run_process` leaves a child of this process waiting for the next program. This ends it, so that
/// a host does not meet it, and the programs' processor time counts as this process's children's.
void finish_running_programs();

}  // namespace lqc::os
