#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/options.hpp"

namespace lqc::driver {

/// How a program is run. Only `portable_math` can change what the program computes.
struct RunOptions {
  runtime::Options runtime;
  bool jit = true;
  bool overlap = true;
  bool check_replicas = false;
  bool portable_math = false;  ///< See library::MathSource.
  std::optional<std::int64_t> jit_threshold;
  std::vector<std::string> plugins;

  /// Sets `sync`, `jit`, `overlap`, `check-replicas` or `plugin`. Throws a Rejection.
  void set(std::string_view name, const std::string& text);
  /// Reads LQC_PORTABLE_MATH, and LQC_JIT_THRESHOLD, LQC_SYNCHRONOUS_SENDS and
  /// LQC_MAX_MESSAGE_BYTES, which are for tests. Throws a Rejection.
  void read_environment();
};

/// Reads `on` or `off`, or a host's `true` or `false`. Throws a Rejection.
bool read_switch(std::string_view name, std::string_view text);

/// Three lines, without the last line break. `mpi` names the MPI library.
std::string version_text(std::string_view mpi);

}  // namespace lqc::driver
