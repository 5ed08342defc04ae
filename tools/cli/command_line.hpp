#pragma once

// The command lines of both tools. They share one source file because CLI11 is slow to compile.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "driver/journalling.hpp"
#include "driver/options.hpp"
#include "driver/params.hpp"
#include "observe/settings.hpp"

namespace lqc::cli {

inline constexpr int kSuccess = 0;
inline constexpr int kFailure = 1;
inline constexpr int kRejected = 2;

/// A fibre takes two of the 65,530 mappings that Linux allows by default.
inline constexpr int kMostSimulatedRanks = 30'000;

enum class Command : std::uint8_t {
  Help,
  Version,
  Check,
  Project,
  Dump,
  Sim,
  Eval,
  Diagram,
  Explain,
  Fmt,
  Table,
  Journal,
  Lsp,
  Run
};

struct CommandLine {
  Command command = Command::Run;
  std::string help;  ///< What Command::Help prints.

  std::string job;                 ///< Or the file of Command::Table or Command::Journal.
  std::vector<std::string> words;  ///< All that follows the job file, or the files to format.
  std::vector<std::string> option_names;  ///< Of this command, such as `--sync`.
  driver::RunOptions options;
  observe::Settings observed;
  driver::JournalOptions journal;
  std::optional<int> ranks;
  std::optional<std::uint64_t> seed;
  std::optional<double> timeout;  ///< In seconds.
  std::optional<std::string> at;
  std::string form;  ///< What Command::Dump prints, and around which passes.
  std::optional<std::string> before;
  std::optional<std::string> after;
  std::optional<std::string> function;
  std::optional<std::string> warm_up;
  bool steps = false;
  std::string format;       ///< Of Command::Journal: `csv`, `json`, or empty for a summary.
  std::string code;         ///< What Command::Explain explains.
  bool only_check = false;  ///< Command::Fmt changes no file.
};

// Both throw a Rejection.
CommandLine parse_lqc(int argc, const char* const* argv);
CommandLine parse_lqc_run(int argc, const char* const* argv);

/// The values of the params that follow the job file. Throws `bad-param`.
std::vector<driver::ParamValue> params_on(const CommandLine& line,
                                          const driver::Compilation& compilation);

/// Writes the tool's own output. Returns the exit status, which is a failure if it was lost.
int print_output(const std::string& text);

}  // namespace lqc::cli
