#include "observe/report.hpp"

#include <fmt/format.h>

#include <cstdio>

#include "observe/profile.hpp"
#include "observe/units.hpp"
#include "os/error.hpp"
#include "os/files.hpp"

namespace lqc::observe {
namespace {

bool save_report(const std::string& path, const std::string& text) {
  try {
    os::write_file(path, {text});
    return true;
  } catch (const os::Error& error) {
    fmt::print(stderr, "lqc: error: {}\n", error.what());
    return false;
  }
}

}  // namespace

std::optional<std::string> obstacle_to_report(const Settings& settings) {
  if (settings.stats_file && settings.stats_file == settings.trace_file) {
    return "`--stats` and `--trace` cannot write the same file";
  }
  for (const std::optional<std::string>& path : {settings.stats_file, settings.trace_file}) {
    if (!path) continue;
    if (path->empty()) return "`--trace` takes the name of a file";
    if (path->ends_with(".chor")) {
      return fmt::format("`{}` is named like a program, so no report will replace it", *path);
    }
    try {
      os::require_writable(*path);
    } catch (const os::Error& error) {
      return error.what();
    }
  }
  return std::nullopt;
}

bool report(const Run& run, const Settings& settings) {
  const Profile profile(run);
  if (settings.table) fmt::print(stderr, "{}", stats_table(profile));
  bool is_saved = !settings.stats_file || save_report(*settings.stats_file, stats_json(profile));
  if (!settings.trace_file) return is_saved;
  is_saved = save_report(*settings.trace_file, trace_json(profile)) && is_saved;
  if (profile.dropped_events > 0) {
    fmt::print(stderr, "lqc: note: the trace is full, and leaves out the last {}\n",
               counted(profile.dropped_events, "event"));
  }
  return is_saved;
}

}  // namespace lqc::observe
