#pragma once

#include <string>

namespace lqc::cli {

/// The level of thread support to ask MPI for. A pool's deputy needs more than the lowest, which
/// turns on Open MPI's locks and slows every message. So only a job that has a pool pays, and the
/// choice comes before MPI can bring the source from rank 0: each rank glances at the files itself.
/// One that cannot read them does without a deputy.
int thread_level_for(const std::string& job);

}  // namespace lqc::cli
