#include <fmt/core.h>

#include <cstdio>
#include <vector>

#include "commands.hpp"
#include "driver/engine.hpp"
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

int simulate(const CommandLine& line, const Compilation& compilation, local::Code& code,
             const runtime::Options& runtime) {
  std::vector<network::Program> programs;
  const std::vector<core::RankSet>& classes = compilation.projection->classes();
  for (std::size_t index = 0; index < classes.size(); ++index) {
    if (!classes[index].below(code.ranks()).empty()) {
      programs.push_back(compilation.projection->program(index));
    }
  }
  const sim::Options options = {
      .network = {.ranks = code.ranks(), .seed = line.seed.value_or(0)},
      .runtime = runtime,
      .prepare = [](local::Machine& machine) { machine.print = driver::print_line; }};
  const sim::Outcome outcome =
      sim::simulate(programs, compilation.require_main(), code, compilation.sources, options);
  if (outcome.failure) return report_failure(*outcome.failure, compilation);
  if (outcome.succeeded()) return kSuccess;
  fmt::print(stderr, "{}: error: {}{}", line.job, outcome.fault,
             outcome.fault.ends_with('\n') ? "" : "\n");
  return kFailure;
}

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
  auto job = [&] {
    failed =
        reference::evaluate(compilation.require_main(), machines, compilation.sources, options);
  };
  stack.start(job);
  if (!failed) return kSuccess;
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
  const auto compilation = driver::compile_file(line.job);
  if (driver::asks_for_help(line.words)) {
    return print_output(job_help(*compilation, is_sim ? "lqc sim" : "lqc eval"));
  }

  compilation->require_main();
  const core::Rank ranks =
      line.ranks.value_or(std::min(compilation->fewest_ranks(), kMostSimulatedRanks));
  compilation->require_ranks(ranks);
  const std::vector<driver::ParamValue> params = params_on(line, *compilation);
  driver::Engine engine(*compilation, ranks, options, params);
  engine.resolve_externs();
  return is_sim ? simulate(line, *compilation, engine.code(), options.runtime)
                : evaluate(line, *compilation, engine.code());
}

}  // namespace lqc::cli
