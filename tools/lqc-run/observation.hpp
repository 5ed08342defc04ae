#pragma once

#include <mpi.h>

#include <optional>

#include "api/job.hpp"
#include "driver/journalling.hpp"
#include "observe/progress.hpp"
#include "observe/recorder.hpp"

namespace lqc::cli {

/// One rank's part in `--stats`, `--trace`, `--progress` and `--journal`. It must outlive the
/// Session.
class Observation {
 public:
  Observation(observe::Settings settings, driver::JournalOptions journal)
      : settings_(std::move(settings)), journal_options_(std::move(journal)) {}

  /// For SessionOptions::intercept.
  runtime::Transport& intercept(runtime::Transport& transport);
  /// Collective, just before the job runs. Throws a Rejection on every rank or on none.
  void begin(api::Job& job);
  /// Collective, once every rank has finished. Rank 0 reports, and gives false if a file was lost.
  bool end(api::Job& job);

 private:
  /// At `time` by this rank's clock, rank 0's was `ahead` of it.
  struct ClockReading {
    observe::Nanoseconds time = 0;
    observe::Nanoseconds ahead = 0;
  };

  ClockReading compare_clocks() const;
  void align(observe::Record& record) const;

  observe::Settings settings_;
  driver::JournalOptions journal_options_;
  std::optional<driver::Journalling> journalling_;
  std::optional<observe::CompileMeter> compiling_;
  observe::Recorder recorder_;
  std::optional<observe::Progress> progress_;
  MPI_Comm communicator_ = MPI_COMM_NULL;
  ClockReading first_reading_;
};

}  // namespace lqc::cli
