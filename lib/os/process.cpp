#include "os/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <memory>

#include "os/descriptor.hpp"
#include "os/files.hpp"
#include "os/keeper.hpp"
#include "os/system.hpp"

namespace lqc::os {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();
/// How long output may go on after the program has ended, as from a `tee` that it did not wait for.
constexpr double kSecondsForStragglers = 0.1;
constexpr double kSecondsForOwnSignal = 0.25;

Descriptor file_stream(std::string_view path) {
  constexpr mode_t kAllMayWrite = 0666;
  const std::optional<int> named = descriptor_named(path);
  Descriptor file(
      named ? fcntl(*named, F_DUPFD_CLOEXEC, 0)
            : open(c_string(path).c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, kAllMayWrite));
  if (!file.is_open()) throw system_failure("write", path);
  return file;
}

bool are_one_file(const Descriptor& first, const Descriptor& second) {
  struct stat a{};
  struct stat b{};
  return fstat(first.get(), &a) == 0 && fstat(second.get(), &b) == 0 && a.st_dev == b.st_dev &&
         a.st_ino == b.st_ino;
}

/// One of the program's two outputs. If it goes to a file, the pipe is at its end from the start.
struct OutputStream {
  OutputStream(std::string_view path, const Capture& capture) : capture(capture) {
    std::array<Descriptor, 2> ends = make_pipe();
    reader = std::move(ends[0]);
    writer = path.empty() ? std::move(ends[1]) : file_stream(path);
  }

  /// Gives the number of bytes, and closes the reader at the end.
  std::size_t read_some() {
    std::array<char, std::size_t{1} << 16U> buffer;
    const ssize_t count = read(reader.get(), buffer.data(), buffer.size());
    if (count == 0 || (count < 0 && errno != EINTR)) reader = Descriptor();
    if (count <= 0) return 0;
    capture({buffer.data(), static_cast<std::size_t>(count)});
    return static_cast<std::size_t>(count);
  }

  /// Only what is there now, since a helper may write for ever.
  void read_what_is_waiting() {
    int left = 0;
    if (reader.is_open()) ioctl(reader.get(), FIONREAD, &left);
    while (left > 0 && reader.is_open()) left -= static_cast<int>(read_some());
  }

  const Capture& capture;
  Descriptor reader;
  Descriptor writer;
};

using OutputStreams = std::array<OutputStream, 2>;

/// Reads both streams at once, since the program may fill either while the other is awaited. It
/// goes on until `awaited` is readable, or if that is -1 until both end. False at the deadline.
bool read_until(OutputStreams& streams, int awaited, double deadline) {
  constexpr double kLongestPoll = 3600;
  while (awaited >= 0 || streams[0].reader.is_open() || streams[1].reader.is_open()) {
    if (deadline <= seconds_now()) return false;
    const double longest = std::min(WhileWaiting::do_chore(), kLongestPoll);
    const double left = std::clamp(deadline - seconds_now(), 0.0, longest);
    std::array<pollfd, 3> events{{{streams[0].reader.get(), POLLIN, 0},
                                  {streams[1].reader.get(), POLLIN, 0},
                                  {awaited, POLLIN, 0}}};
    const int ready = poll(events.data(), events.size(), static_cast<int>(std::ceil(left * 1000)));
    if (ready < 0 && errno != EINTR) throw system_failure("read", "a program's output");
    for (std::size_t i = 0; i < streams.size(); ++i) {
      if (events[i].revents != 0) streams[i].read_some();
    }
    if (events[2].revents != 0) break;
  }
  return true;
}

std::string absolute_folder(std::string_view folder) {
  const std::unique_ptr<char, void (*)(void*)> path(realpath(c_string(folder).c_str(), nullptr),
                                                    std::free);
  if (path != nullptr && is_directory(path.get())) return path.get();
  if (path != nullptr) errno = ENOTDIR;
  throw system_failure("run a program in", folder);
}

/// All but its descriptors.
Keeper::Launch launch_of(const Command& command) {
  if (command.arguments.empty()) throw Error("run needs at least the name of a program");
  if (!(command.timeout > 0)) {
    throw Error(fmt::format("a time-out must be positive, not {}", command.timeout));
  }
  Keeper::Launch launch;
  for (const std::string_view word : command.arguments) launch.arguments.push_back(c_string(word));
  Variables variables = command.variables;
  if (!command.folder.empty()) {
    launch.folder = absolute_folder(command.folder);
    variables.emplace(variables.begin(), "PWD", launch.folder);
  }
  launch.environment = child_environment(variables);
  return launch;
}

int status_of(const lqc_keeper_report& report, const Command& command, const Capture& error) {
  const std::string_view program = command.arguments[0];
  if (report.outcome == LQC_KEEPER_STOPPED) {
    error(fmt::format("{} was stopped after its time-out of {} s", program, command.timeout));
    return 124;
  }
  if (report.outcome == LQC_KEEPER_NOT_STARTED) {
    errno = report.detail;
    error(system_failure("run", program).what());
    return report.detail == ENOENT ? 127 : 126;
  }
  return WIFSIGNALED(report.detail) ? 128 + WTERMSIG(report.detail) : WEXITSTATUS(report.detail);
}

}  // namespace

void finish_running_programs() {
  Keeper::dismiss_free();
}

int run_process(const Command& command, const Capture& output, const Capture& error) {
  Keeper::Launch launch = launch_of(command);
  bool is_mid_line = false;
  const Capture track_lines = [&](std::string_view piece) {
    is_mid_line = !piece.ends_with('\n');
    error(piece);
  };
  // A pipe would raise SIGPIPE here if the program did not read it all.
  const Descriptor input = memory_file(command.input, "a program's input");
  OutputStreams streams{{{command.output_file, output}, {command.error_file, track_lines}}};
  // Two openings of one file would each write from its start.
  const Descriptor& error_writer =
      streams[are_one_file(streams[0].writer, streams[1].writer) ? 0 : 1].writer;
  launch.streams = {input.get(), streams[0].writer.get(), error_writer.get()};
  launch.readers = {streams[0].reader.get(), streams[1].reader.get()};

  Keeper keeper(launch);
  // A pipe ends only when every copy of its writing end is closed.
  for (OutputStream& stream : streams) stream.writer = Descriptor();
  if (!read_until(streams, keeper.channel(), seconds_now() + command.timeout)) {
    keeper.stop();
    read_until(streams, keeper.channel(), kNever);
  }
  const std::optional<lqc_keeper_report> report = keeper.read_report();
  if (!report) {
    throw Error(fmt::format("the process that looked after {} was killed", command.arguments[0]));
  }
  if (!read_until(streams, -1, seconds_now() + kSecondsForStragglers)) {
    for (OutputStream& stream : streams) stream.read_what_is_waiting();
  }
  if (report->outcome != LQC_KEEPER_ENDED && is_mid_line) error("\n");
  const int status = status_of(*report, command, error);
  // A batch system ends a job by signalling all its processes, and this one's turn may come later.
  // The program's death must not be recorded as its result in the meantime.
  if (status == 128 + SIGTERM || status == 128 + SIGKILL) sleep_seconds(kSecondsForOwnSignal);
  return status;
}

}  // namespace lqc::os
