#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lqc::os {

struct ProcessOutput {
  /// As a shell reports it: 128 + n after signal n, 127 if the program was not found, and 126 if it
  /// could not start for another reason. `error` then says why.
  int status = 0;
  std::string output;
  std::string error;
};

/// Runs `arguments[0]`, found on the PATH, with `input` as its standard input, and waits for it. It
/// gets none of this process's other descriptors, and none of the launcher's variables, so it may
/// be an MPI program of its own. Throws Error if `arguments` is empty.
ProcessOutput run_process(const std::vector<std::string_view>& arguments, std::string_view input);

}  // namespace lqc::os
