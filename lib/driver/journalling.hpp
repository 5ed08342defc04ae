#pragma once

#include <memory>
#include <optional>
#include <string>

#include "driver/compile.hpp"
#include "journal/journal.hpp"

namespace lqc::driver {

struct JournalOptions {
  std::optional<std::string> path;
  bool accepts_edits = false;
};

/// One process's part in `--journal`.
class Journalling {
 public:
  /// It keeps the compilation. Exactly one process of a job `claims` the file, before any pool
  /// runs. That one throws a Rejection if the file is not this job's to use.
  Journalling(const JournalOptions& options, const Compilation& compilation, local::Code& code,
              bool claims);

  /// Null if none was asked for.
  journal::Journal* journal() { return journal_ ? &*journal_ : nullptr; }

 private:
  std::unique_ptr<journal::File> claim_;
  std::optional<journal::Journal> journal_;
};

}  // namespace lqc::driver
