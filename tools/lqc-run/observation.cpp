#include "observation.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <limits>
#include <string_view>

#include "observe/report.hpp"
#include "os/launcher/launcher.hpp"

namespace lqc::cli {
namespace {

using observe::Nanoseconds;

std::string link_target(const std::string& path) {
  std::array<char, 4096> target{};
  return readlink(path.c_str(), target.data(), target.size() - 1) > 0 ? target.data() : "";
}

/// A descriptor of the terminal at which someone waits for this job, or -1. A bar goes straight to
/// mpirun's, because mpirun keeps no order between two streams: it could pass on the line that
/// follows a farm before the erasing of the bar.
int terminal_of_user() {
  if (observe::is_at_prompt(STDERR_FILENO, getpid())) return STDERR_FILENO;
  struct stat own{};
  const pid_t mpirun =
      fstat(STDERR_FILENO, &own) == 0 && S_ISFIFO(own.st_mode) ? os::find_mpirun() : 0;
  if (mpirun == 0) return -1;
  const std::string stream = fmt::format("/proc/{}/fd/2", mpirun);
  const std::string device = link_target(stream);
  if (!device.starts_with("/dev/pts/") && !device.starts_with("/dev/tty")) return -1;
  const int terminal = open(stream.c_str(), O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (terminal < 0 || observe::is_at_prompt(terminal, mpirun)) return terminal;
  close(terminal);
  return -1;
}

template <class Items>
void send_items(const Items& items, MPI_Comm communicator) {
  MPI_Send(items.data(), static_cast<int>(items.size() * sizeof(*items.data())), MPI_BYTE, 0, 0,
           communicator);
}

template <class Items>
void receive_items(Items& items, int from, MPI_Comm communicator) {
  MPI_Status status;
  int bytes = 0;
  MPI_Probe(from, 0, communicator, &status);
  MPI_Get_count(&status, MPI_BYTE, &bytes);
  items.resize(static_cast<std::size_t>(bytes) / sizeof(*items.data()));
  MPI_Recv(items.data(), bytes, MPI_BYTE, from, 0, communicator, MPI_STATUS_IGNORE);
}

/// Rank 0 gets them all, and the others none.
std::vector<observe::Record> gather_records(observe::Record own, const api::Peers& peers,
                                            MPI_Comm communicator) {
  constexpr int kHeaderBytes = sizeof own.header;
  std::vector<observe::Record> records;
  if (peers.rank() != 0) {
    // Synchronous, so that thousands of records do not arrive unasked.
    MPI_Ssend(&own.header, kHeaderBytes, MPI_BYTE, 0, 0, communicator);
    send_items(own.lines, communicator);
    send_items(own.events, communicator);
    send_items(own.copies, communicator);
    send_items(own.interpreted, communicator);
    return records;
  }
  records.push_back(std::move(own));
  for (int from = 1; from < peers.size(); ++from) {
    observe::Record& record = records.emplace_back();
    MPI_Recv(&record.header, kHeaderBytes, MPI_BYTE, from, 0, communicator, MPI_STATUS_IGNORE);
    receive_items(record.lines, from, communicator);
    receive_items(record.events, from, communicator);
    receive_items(record.copies, from, communicator);
    receive_items(record.interpreted, from, communicator);
  }
  return records;
}

}  // namespace

runtime::Transport& Observation::intercept(runtime::Transport& transport) {
  return settings_.records() ? recorder_.intercept(transport) : transport;
}

void Observation::begin(api::Job& job) {
  api::Peers& peers = job.session().peers();
  peers.agree_on([&]() -> std::vector<api::Wording> {
    const auto obstacle = peers.rank() == 0 ? obstacle_to_report(settings_) : std::nullopt;
    if (obstacle) throw driver::Rejection(driver::kUsage, *obstacle);
    journalling_.emplace(journal_options_, job.compilation(), job.code(), peers.rank() == 0);
    return {{api::kNextStep, "the start of the job"},
            {"the option `journal`", journal_options_.path.value_or("none")},
            {"the option `stats`", settings_.table || settings_.stats_file ? "on" : "off"},
            {"the option `trace`", settings_.trace_file ? "on" : "off"}};
  });

  // The holder of a farm may be on another host than the terminal. Then it writes lines.
  const int terminal = settings_.progress == false ? -1 : terminal_of_user();
  int is_watched = terminal >= 0 ? 1 : 0;
  MPI_Allreduce(MPI_IN_PLACE, &is_watched, 1, MPI_INT, MPI_MAX, peers.communicator());
  runtime::Observers observers{.journal = journalling_->journal()};
  if (settings_.progress.value_or(is_watched != 0)) observers.farms = &progress_.emplace(terminal);

  if (settings_.records()) {
    job.code().count_copies();
    observers.steps = &recorder_.steps(job.compilation().sources, compiling_.emplace(job.code()),
                                       settings_, peers.size());
    MPI_Comm_dup(peers.communicator(), &communicator_);
    first_reading_ = compare_clocks();
    MPI_Barrier(communicator_);
  }
  job.observe(observers);
}

bool Observation::end(api::Job& job) {
  if (!settings_.records()) return true;
  const driver::Compilation& compilation = job.compilation();
  observe::Record own = recorder_.take_record();
  add_hot_code(own, job.code(), compilation.sources);
  align(own);
  const observe::Run run{
      .program = compilation.program,
      .sources = compilation.sources,
      .has_jit = job.session().options().jit,
      .records = gather_records(std::move(own), job.session().peers(), communicator_)};
  MPI_Comm_free(&communicator_);
  return run.records.empty() || observe::report(run, settings_);
}

/// Cristian's algorithm: rank 0 read its clock at some time within the shortest of a few round
/// trips.
Observation::ClockReading Observation::compare_clocks() const {
  constexpr int kTrips = 8;
  int rank = 0;
  int size = 0;
  MPI_Comm_rank(communicator_, &rank);
  MPI_Comm_size(communicator_, &size);
  ClockReading best{.time = observe::clock_now()};
  if (rank == 0) {
    for (int trip = kTrips; trip < size * kTrips; ++trip) {
      MPI_Recv(nullptr, 0, MPI_BYTE, trip / kTrips, 0, communicator_, MPI_STATUS_IGNORE);
      const Nanoseconds now = observe::clock_now();
      MPI_Send(&now, 1, MPI_INT64_T, trip / kTrips, 0, communicator_);
    }
    return best;
  }
  Nanoseconds shortest = std::numeric_limits<Nanoseconds>::max();
  for (int trip = 0; trip < kTrips; ++trip) {
    Nanoseconds theirs = 0;
    const Nanoseconds before = observe::clock_now();
    MPI_Sendrecv(nullptr, 0, MPI_BYTE, 0, 0, &theirs, 1, MPI_INT64_T, 0, 0, communicator_,
                 MPI_STATUS_IGNORE);
    const Nanoseconds after = observe::clock_now();
    if (after - before >= shortest) continue;
    shortest = after - before;
    best.time = before + shortest / 2;
    // Ranks of one host have the same clock, and an estimate would only add an error.
    best.ahead = before <= theirs && theirs <= after ? 0 : theirs - best.time;
  }
  return best;
}

/// Clocks also run at different rates, so the difference is interpolated between two readings.
void Observation::align(observe::Record& record) const {
  const ClockReading& first = first_reading_;
  const ClockReading last = compare_clocks();
  const double drift = static_cast<double>(last.ahead - first.ahead) /
                       static_cast<double>(std::max<Nanoseconds>(last.time - first.time, 1));
  const auto correct = [&](Nanoseconds& time) {
    time += first.ahead + static_cast<Nanoseconds>(drift * static_cast<double>(time - first.time));
  };
  correct(record.header.begin);
  correct(record.header.end);
  for (observe::Event& event : record.events) {
    correct(event.begin);
    correct(event.end);
  }
}

}  // namespace lqc::cli
