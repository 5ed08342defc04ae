// `lqc fmt`: lays files out in the standard style, or lists those that are not.

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include "commands.hpp"
#include "driver/files.hpp"
#include "driver/rejection.hpp"
#include "format/format.hpp"
#include "os/files.hpp"
#include "support/limits.hpp"

namespace lqc::cli {
namespace {

constexpr std::string_view kStandardInput = "-";

/// Not by the path `/dev/stdin`, which cannot be opened if an editor has made it a socket.
syntax::ReadResult read_standard_input() {
  std::string bytes(kMaxSourceBytes + 1, '\0');
  bytes.resize(std::fread(bytes.data(), 1, bytes.size(), stdin));
  if (std::ferror(stdin) != 0) return syntax::ReadFailure{std::strerror(errno)};
  return syntax::FileContents{.bytes = std::move(bytes)};
}

syntax::ReadResult read_for_formatting(const std::string& path) {
  if (path == kStandardInput) return read_standard_input();
  std::error_code ignored;
  if (std::filesystem::is_other(path, ignored)) {
    return syntax::ReadFailure{"Not a regular file. To format standard input, give `-`"};
  }
  return driver::read_file(path);
}

int format_one(const std::string& path, bool only_check) {
  const std::string name = path == kStandardInput ? "<stdin>" : path;
  Sources sources;
  Diagnostics errors;
  const syntax::ReadResult read = read_for_formatting(path);
  if (const auto* failure = std::get_if<syntax::ReadFailure>(&read)) {
    errors.file_error(Code::UnreadableFile, sources.add(name, ""),
                      "cannot read this file: " + failure->reason);
    throw driver::Rejection(errors, sources);
  }
  const std::string& before = std::get<syntax::FileContents>(read).bytes;
  const std::optional<std::string> after = format::format_file(name, before, sources, errors);
  if (!after) throw driver::Rejection(errors, sources);

  if (only_check) {
    if (*after == before) return kSuccess;
    print_output(name + '\n');
    return kFailure;
  }
  if (path == kStandardInput) return print_output(*after);
  // An untouched file keeps its time, so that nothing is built again.
  if (*after != before) os::write_file(path, {*after});
  return kSuccess;
}

}  // namespace

int fmt_command(const CommandLine& line) {
  int status = kSuccess;
  for (const std::string& path : line.words) {
    try {
      status = std::max(status, format_one(path, line.only_check));
    } catch (const driver::Rejection& rejection) {
      rejection.report();
      status = kRejected;
    } catch (const std::exception& error) {
      fmt::print(stderr, "lqc: error: {}\n", error.what());
      status = std::max(status, kFailure);
    }
  }
  return status;
}

}  // namespace lqc::cli
