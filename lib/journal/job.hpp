#pragma once

// Whose journal a file is.

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "journal/file.hpp"

namespace lqc::journal {

struct Identity {
  std::string name;                                         ///< The job's file, for people.
  std::string source;                                       ///< A digest.
  std::vector<std::pair<std::string, std::string>> params;  ///< Each name, and its value as JSON.
};

/// Makes the journal if there is none, and keeps other jobs off it for as long as the result lives.
/// It warns of damage on standard error. Throws an os::Error, and leaves the file as it is, if it
/// is not this job's to use.
std::unique_ptr<File> claim(const std::string& path, const Identity& job, bool accepts_edits);

/// Throws an os::Error unless `recorded`, the text of a job record, is that of `job`.
void require_same_job(std::string_view recorded, const Identity& job, const std::string& path);

}  // namespace lqc::journal
