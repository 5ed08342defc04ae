#pragma once

// The lines of a journal. docs/journal-format.md is the contract: every later release reads what
// this one writes.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace lqc::journal {

inline constexpr int kFormatVersion = 1;

/// One finished task.
struct Done {
  std::string_view function;  ///< A digest.
  std::int64_t index = 0;
  std::string_view task;
  std::string_view result;
};

/// `main/2/1/0` is the first run of `main/2` that rank 0 counted.
struct PoolKey {
  explicit PoolKey(std::string_view key);

  std::string_view place;
  std::string_view run;
  std::string_view counter;
};

/// What is recorded of one run of one pool.
struct PoolRecords {
  std::string_view key;
  std::string_view description;  ///< The latest. Empty if its line is lost.
  std::vector<Done> done;        ///< In the order of the file.
};

/// It points into the text that it was read from.
struct Contents {
  std::string_view job;  ///< The latest. Empty if its line is lost.
  std::vector<PoolRecords> pools;
  std::unordered_map<std::string_view, std::size_t> pool_by_key;
  std::vector<std::size_t> damaged_lines;
  std::size_t lines = 0;
  std::size_t whole_bytes = 0;  ///< Up to the last line break.
  bool is_cut = false;          ///< Something follows that.

  /// Its writer was stopped before it had said which job it is for.
  bool is_blank() const { return lines < 2; }
};

/// Throws an os::Error that names `path` if the text is no journal, or one of a later version.
Contents read_contents(std::string_view text, std::string_view path);
/// A line for standard error about each damaged or cut record, up to a few.
std::string describe_damage(const Contents& contents, std::string_view path);

std::string first_line();
void append_job_record(std::string& out, std::string_view job);
void append_pool_record(std::string& out, std::string_view key, std::string_view description);
/// `fields` are those of a Done, with tabs between.
void append_done_record(std::string& out, std::string_view key, std::string_view fields);

}  // namespace lqc::journal
