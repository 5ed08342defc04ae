#pragma once

// What a rank does about SIGUSR1, `--timeout`, a crash, SIGTERM and Ctrl-C: it says where it is.
// No rank needs another for that, because the network may be what failed.

#include <optional>

#include "api/job.hpp"
#include "node.hpp"

namespace lqc::cli {

// The main thread calls these in order.

/// The time-out starts here, so that it also ends a launch that hangs.
void watch_start_up(std::optional<double> timeout);
/// It starts again here, where the ranks are in step, so that all of them report together.
void watch_after_mpi_init();
void watch_before_mpi_finalize();

/// While it lives, reports name places in `job`. Making one is collective.
class Watch {
 public:
  Watch(const api::Job& job, const Node& node);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch();
};

}  // namespace lqc::cli
