#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <functional>
#include <vector>

#include "commands.hpp"
#include "driver/early_exit.hpp"
#include "driver/engine.hpp"
#include "observe/diagram.hpp"
#include "observe/progress.hpp"
#include "observe/recorder.hpp"
#include "observe/report.hpp"
#include "os/exit.hpp"
#include "os/foreign_output.hpp"
#include "reference/evaluate.hpp"
#include "runtime/limits.hpp"
#include "sim/simulate.hpp"

namespace lqc::cli {
namespace {

using driver::Compilation;

int report_failure(const runtime::Failure& failure, const Compilation& compilation) {
  fmt::print(stderr, "{}", runtime::render(failure, compilation.program, compilation.sources));
  return kFailure;
}

/// `--stats`, `--trace`, `--progress` and `--journal`, for all the ranks of a simulation.
class SimulationObserver {
 public:
  SimulationObserver(const CommandLine& line, const Compilation& compilation, local::Code& code)
      : line_(line),
        compilation_(compilation),
        code_(code),
        compiling_(code),
        recorders_(line.observed.records() ? static_cast<std::size_t>(code.ranks()) : 0) {
    if (const auto obstacle = obstacle_to_report(line.observed)) {
      throw driver::Rejection(driver::kUsage, *obstacle);
    }
    if (line.observed.records()) code.count_copies();
    journalling_.emplace(line.journal, compilation, code, true);
    const bool is_watched = observe::is_at_prompt(STDERR_FILENO, getpid());
    if (line.observed.progress.value_or(is_watched))
      progress_.emplace(is_watched ? STDERR_FILENO : -1);
  }

  runtime::Transport& intercept(runtime::Transport& transport) {
    return recorders_.empty() ? transport : recorder_of(transport.rank()).intercept(transport);
  }

  runtime::Observers observers(core::Rank rank) {
    runtime::Observers observers{.farms = progress_ ? &*progress_ : nullptr,
                                 .journal = journalling_->journal()};
    if (!recorders_.empty()) {
      observers.steps =
          &recorder_of(rank).steps(compilation_.sources, compiling_, line_.observed, code_.ranks());
    }
    return observers;
  }

  /// False if a file was lost.
  bool report() {
    if (recorders_.empty()) return true;
    observe::Run run{.program = compilation_.program,
                     .sources = compilation_.sources,
                     .is_simulated = true,
                     .has_jit = line_.options.jit};
    for (observe::Recorder& recorder : recorders_) run.records.push_back(recorder.take_record());
    add_hot_code(run.records.front(), code_, compilation_.sources);
    return observe::report(run, line_.observed);
  }

 private:
  observe::Recorder& recorder_of(core::Rank rank) {
    return recorders_[static_cast<std::size_t>(rank)];
  }

  const CommandLine& line_;
  const Compilation& compilation_;
  local::Code& code_;
  observe::CompileMeter compiling_;
  std::vector<observe::Recorder> recorders_;
  std::optional<observe::Progress> progress_;
  std::optional<driver::Journalling> journalling_;
};

int simulate(const CommandLine& line, const Compilation& compilation, local::Code& code,
             const runtime::Options& runtime) {
  SimulationObserver observer(line, compilation, code);
  const sim::Options options = {
      .network = {.ranks = code.ranks(), .seed = line.seed.value_or(0)},
      .runtime = runtime,
      .prepare = [](local::Machine& machine) { machine.print = driver::print_line; },
      .intercept = std::bind_front(&SimulationObserver::intercept, &observer),
      .observers = std::bind_front(&SimulationObserver::observers, &observer)};
  sim::Outcome outcome;
  try {
    outcome = sim::simulate(compilation.programs, compilation.require_main(), code,
                            compilation.sources, options);
  } catch (const os::ExitRequest& request) {
    return observer.report() || request.status != kSuccess ? request.status : kFailure;
  }
  const bool is_reported = observer.report();
  if (outcome.failure) return report_failure(*outcome.failure, compilation);
  if (outcome.succeeded()) return is_reported ? kSuccess : kFailure;
  fmt::print(stderr, "{}: error: {}{}", line.job, outcome.fault,
             outcome.fault.ends_with('\n') ? "" : "\n");
  return kFailure;
}

/// While it lives, standard output leads to standard error, also for externs and child processes.
class DivertedOutput {
 public:
  DivertedOutput() { dup2(STDERR_FILENO, STDOUT_FILENO); }
  DivertedOutput(const DivertedOutput&) = delete;
  DivertedOutput& operator=(const DivertedOutput&) = delete;
  ~DivertedOutput() {
    std::fflush(stdout);
    dup2(saved_, STDOUT_FILENO);
    close(saved_);
  }

 private:
  int saved_ = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
};

/// `lqc eval` and `lqc diagram`.
int evaluate(const CommandLine& line, const Compilation& compilation, local::Code& code) {
  runtime::Fibre stack(runtime::kStackBytes);
  std::vector<local::Machine> machines;
  machines.reserve(static_cast<std::size_t>(code.ranks()));
  for (core::Rank rank = 0; rank < code.ranks(); ++rank) {
    local::Machine& machine = machines.emplace_back(code, rank);
    machine.print = driver::print_line;
    machine.set_stack(stack.stack_end());
  }
  reference::Options options{.seed = line.seed};
  if (line.steps) options.trace = [](std::string_view step) { fmt::print(stderr, "{}\n", step); };

  std::optional<reference::Failure> failed;
  int status = kSuccess;
  auto job = [&] {
    const core::ChorId main = compilation.require_main();
    if (line.command == Command::Eval) {
      failed = reference::evaluate(main, machines, compilation.sources, options);
      return;
    }
    const observe::Diagram diagram = [&] {
      const DivertedOutput diverted;
      return observe::draw_diagram(main, machines, compilation.sources,
                                   line.options.runtime.barriers);
    }();
    failed = diagram.failure;
    status = print_output(diagram.text);
    if (status == kSuccess) status = diagram.exit_status.value_or(kSuccess);
  };
  try {
    stack.start(job);
  } catch (const os::ExitRequest& request) {
    return request.status;
  }
  if (!failed) return status;
  runtime::Failure failure(failed->rank, *failed->error.span, failed->error.what());
  failure.calls = failed->error.calls;
  failure.has_more_calls = failed->error.has_more_calls;
  return report_failure(failure, compilation);
}

}  // namespace

int run_command(const CommandLine& line) {
  const bool is_sim = line.command == Command::Sim;
  driver::RunOptions options = line.options;
  options.read_environment();
  const auto compilation =
      driver::compile_file(line.job, {.projection = {.compares_replicas = options.check_replicas},
                                      .optimises = is_sim,
                                      .overlaps = options.overlap});
  if (driver::asks_for_help(line.words)) {
    const char* const other = line.command == Command::Eval ? "lqc eval" : "lqc diagram";
    return print_output(job_help(*compilation, is_sim ? "lqc sim" : other));
  }

  compilation->require_main();
  const core::Rank ranks =
      line.ranks.value_or(std::min(compilation->fewest_ranks(), kMostSimulatedRanks));
  compilation->require_ranks(ranks);
  const std::vector<driver::ParamValue> params = params_on(line, *compilation);
  os::unbuffer_foreign_output();
  std::optional<driver::Engine> made;
  const os::ExitWatch watch([&](std::optional<int> status) {
    os::flush_foreign_files();
    fmt::print(stderr, "{}\n", driver::describe_early_exit(made ? &*made : nullptr, status));
    os::end_process(kFailure);
  });
  driver::Engine& engine = made.emplace(*compilation, ranks, options, params);
  engine.resolve_externs();
  return is_sim ? simulate(line, *compilation, engine.code(), options.runtime)
                : evaluate(line, *compilation, engine.code());
}

}  // namespace lqc::cli
