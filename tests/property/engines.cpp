#include "property/engines.hpp"

#include <algorithm>
#include <fstream>
#include <sstream>
#include <utility>

#include "check/check.hpp"
#include "driver/back_end.hpp"
#include "jit/jit.hpp"
#include "library/sources.hpp"
#include "syntax/load.hpp"
#include "syntax/parse.hpp"

namespace lqc::property {
namespace {

/// Of the main thread's stack. Left to itself, each machine would ask the system for its extent.
constexpr std::size_t kLocalStackBytes = std::size_t{2} << 20U;

/// The library is parsed once, for all the programs.
struct Library {
  Library() {
    Diagnostics diagnostics;
    for (const FileId file : library::add_sources(sources)) {
      files.push_back(syntax::parse(sources, file, diagnostics));
    }
    std::ostringstream text;
    text << std::ifstream(LQC_PROPERTY_HELPERS).rdbuf();
    helpers = text.str();
  }

  Sources sources;
  std::vector<syntax::File> files;
  std::string helpers;
};

local::CodeOptions code_options(core::Rank ranks, bool is_native) {
  if (!is_native) return {.ranks = ranks};
  return {.ranks = ranks, .compiler = jit::load, .threshold = 0};
}

void note_messages(const reference::Step& step, core::Rank ranks, Order& order) {
  const reference::Node& node = *step.sites.front();
  const auto note = [&](const auto& send) {
    const core::Rank from = *node.scope->resolve(send.sender)->single();
    std::vector<Order::Message> messages;
    for (core::Rank to = 0; to < ranks; ++to) {
      if (step.redex.locations.contains(to)) messages.emplace_back(from, to);
    }
    order.send(messages);
  };
  if (step.redex.rule == reference::Rule::SendV) note(*node.as<core::term::Send>());
  if (step.redex.rule == reference::Rule::Sync) {
    note(std::get<core::term::Select>(node.statement()->node));
  }
}

}  // namespace

std::unique_ptr<Compiled> compile(const std::string& text) {
  static Library library;
  auto result = std::make_unique<Compiled>();
  Sources& sources = result->sources = library.sources;
  Diagnostics& diagnostics = result->diagnostics;
  const auto read = [&](const std::string& path) -> syntax::ReadResult {
    return syntax::FileContents{path == "helpers.chor" ? library.helpers : text};
  };
  std::vector<syntax::File> files = syntax::load("job.chor", read, sources, diagnostics);
  if (!diagnostics.empty()) return result;

  const auto own = static_cast<std::ptrdiff_t>(files.size());
  std::move(library.files.begin(), library.files.end(), std::back_inserter(files));
  result->program = check::check_program(files, sources, diagnostics);
  std::move(files.begin() + own, files.end(), library.files.begin());
  if (!result->program) return result;

  driver::CompileOptions options{.verifies = true};
  options.observe = [&](std::string_view pass, const network::Program& made, auto&&... /*rest*/) {
    if (pass == driver::kProjection) result->projected.push_back(made);
  };
  auto optimised = driver::run_back_end(*result->program, sources, diagnostics, options);
  if (!optimised) return result;
  result->optimised = std::move(*optimised);
  const driver::CompileOptions comparing{.projection = {.compares_replicas = true},
                                         .verifies = true};
  result->comparing =
      driver::run_back_end(*result->program, sources, diagnostics, comparing).value();
  return result;
}

Launch::Launch(const Compiled& compiled, core::Rank ranks, bool is_native)
    : compiled_(compiled),
      code_(*compiled.program, compiled.sources, linker_, code_options(ranks, is_native)) {}

Run Launch::evaluate(std::optional<std::uint64_t> seed, std::size_t most_steps,
                     const StepObserver& observe) {
  Run run;
  run.output.resize(static_cast<std::size_t>(code_.ranks()));
  run.order = Order(run.output.size());
  std::vector<local::Machine> machines;
  for (std::vector<std::string>& lines : run.output) {
    local::Machine& machine =
        machines.emplace_back(code_, static_cast<core::Rank>(machines.size()));
    machine.print = [&lines, &run, rank = machines.size() - 1](std::string_view line) {
      lines.emplace_back(line);
      run.order.print(rank);
    };
    machine.set_stack(static_cast<const char*>(__builtin_frame_address(0)) - kLocalStackBytes);
  }
  reference::Evaluator evaluator(*compiled_.program->find_chor("main"), machines, seed);
  try {
    for (std::size_t count = 0; count < most_steps; ++count) {
      const std::optional<reference::Step> step = evaluator.choose();
      observe(evaluator, step ? &*step : nullptr);
      if (!step) return run;
      note_messages(*step, code_.ranks(), run.order);
      evaluator.take(*step);
    }
    run.is_cut_short = true;
  } catch (const reference::Failure& failure) {
    run.failure = failure.error.what();
  }
  return run;
}

Run Launch::simulate(std::span<const network::Program> programs, std::uint64_t seed,
                     const runtime::Options& options, std::optional<core::Rank> laggard) {
  sim::Outcome outcome =
      sim::simulate(programs, *compiled_.program->find_chor("main"), code_, compiled_.sources,
                    {{.ranks = code_.ranks(), .seed = seed, .laggard = laggard}, options});
  Run run{.failure = outcome.failure ? outcome.failure->what() : "", .fault = outcome.fault};
  run.output.resize(static_cast<std::size_t>(code_.ranks()));
  for (sim::Line& line : outcome.output) {
    run.printers.push_back(static_cast<std::size_t>(line.rank));
    run.output[static_cast<std::size_t>(line.rank)].push_back(std::move(line.text));
  }
  return run;
}

std::size_t Launch::native_functions() const {
  const std::vector<local::HotFunction> hot = code_.hot_functions();
  return static_cast<std::size_t>(
      std::count_if(hot.begin(), hot.end(), [](const auto& it) { return it.is_native; }));
}

}  // namespace lqc::property
