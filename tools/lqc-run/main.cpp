#include <fmt/format.h>
#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <functional>
#include <memory>
#include <optional>
#include <thread>

#include "api/job.hpp"
#include "cli/command_line.hpp"
#include "driver/large_stack.hpp"
#include "node.hpp"
#include "observation.hpp"
#include "os/foreign_output.hpp"
#include "os/launcher/launcher.hpp"
#include "shared_output.hpp"
#include "signals.hpp"
#include "threads.hpp"

namespace lqc::cli {
namespace {

using driver::Rejection;
using namespace std::chrono_literals;

/// Open MPI 4's mpirun can crash if a rank aborts while another is in MPI_Finalize. A plain barrier
/// would spin, and take a core from the ranks that are still working.
void wait_for_all(MPI_Comm communicator) {
  constexpr auto kLongestNap = 2000us;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(communicator, &request);
  int done = 0;
  for (auto nap = 0us; done == 0; nap = std::min(nap + nap / 4 + 1us, kLongestNap)) {
    std::this_thread::sleep_for(nap);
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  }
}

/// Throws a Rejection on every rank or on none.
int run_job(const CommandLine& line, const std::optional<Rejection>& wrong_usage) {
  Observation observation(line.observed, line.journal);
  const auto session = std::make_shared<api::Session>(MPI_COMM_WORLD, [&] {
    if (wrong_usage) throw Rejection(*wrong_usage);
    api::SessionOptions options{line.options};
    options.intercept = std::bind_front(&Observation::intercept, &observation);
    options.is_alone = true;
    return options;
  });
  try {
    auto compilation = session->compile([&] { return api::Source{.path = line.job}; });
    if (driver::asks_for_help(line.words)) {
      return session->peers().rank() == 0 ? print_output(job_help(*compilation, "lqc-run"))
                                          : kSuccess;
    }
    const core::ChorId main = compilation->require_main();
    api::Job job(session, std::move(compilation),
                 [&](const driver::Compilation& checked) { return params_on(line, checked); });
    observation.begin(job);
    const Node node(session->peers().communicator());
    share_output(node);
    const Watch watch(job, node);
    job.run(main);
    wait_for_all(session->peers().communicator());
    return observation.end(job) ? kSuccess : kFailure;
  } catch (const Rejection&) {
    throw;
  } catch (const std::exception& error) {
    session->fail(fmt::format("lqc: error: rank {}: {}", session->peers().rank(), error.what()));
  }
}

void end_rejected(const Rejection& rejection) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) rejection.report();
  if (!os::prefers_abort_to_exit()) return;
  std::signal(SIGTERM, [](int) { std::_Exit(kRejected); });
  MPI_Barrier(MPI_COMM_WORLD);
  // The launcher is noisy about several aborts, so the others wait for its signal.
  if (rank != 0) std::this_thread::sleep_for(5s);
  api::abort_quietly(kRejected);
}

int run_or_reject(const CommandLine& line, const std::optional<Rejection>& wrong_usage) {
  int status = kRejected;
  if (const auto fault = api::wrong_launcher()) {
    // Each process says so, since none can tell that another has.
    Rejection(driver::kUsage, *fault).report();
    return status;
  }
  try {
    driver::on_large_stack([&] { status = run_job(line, wrong_usage); });
  } catch (const Rejection& rejection) {
    end_rejected(rejection);
  }
  return status;
}

}  // namespace
}  // namespace lqc::cli

int main(int argc, char** argv) {
  using namespace lqc::cli;
  CommandLine line;
  std::optional<Rejection> wrong_usage;
  try {
    line = parse_lqc_run(argc, argv);
  } catch (const Rejection& rejection) {
    wrong_usage = rejection;
  }
  if (line.command != Command::Run) {
    if (lqc::os::launcher().rank != 0) return kSuccess;
    return print_output(line.command == Command::Help ? line.help : lqc::api::version() + '\n');
  }

  lqc::os::unbuffer_foreign_output();
  watch_start_up(line.timeout);
  int thread_level = 0;
  MPI_Init_thread(&argc, &argv, thread_level_for(line.job), &thread_level);
  watch_after_mpi_init();
  const int status = run_or_reject(line, wrong_usage);
  watch_before_mpi_finalize();
  MPI_Finalize();
  return status;
}
