#include "sim/simulate.hpp"

#include <algorithm>

namespace lqc::sim {
namespace {

class Job {
 public:
  Job(std::span<const network::Program> programs, core::ChorId entry, local::Code& code,
      const Sources& sources, const Options& options)
      : programs_(programs),
        entry_(entry),
        code_(code),
        sources_(sources),
        options_(options),
        interpreters_(static_cast<std::size_t>(options.network.ranks)) {
    outcome_.results.resize(interpreters_.size());
  }

  Outcome run() {
    try {
      NetworkOutcome network = run_network(
          options_.network,
          [this](runtime::Transport& transport, runtime::Fibre& stack) { run(transport, stack); },
          [this](Rank rank) { return describe(rank); });
      outcome_.fault = std::move(network.fault);
      outcome_.traffic = network.traffic;
    } catch (const runtime::Failure& failure) {
      outcome_.failure = failure;
    }
    return std::move(outcome_);
  }

 private:
  void run(runtime::Transport& transport, runtime::Fibre& stack) {
    const Rank rank = transport.rank();
    const auto program = std::find_if(programs_.begin(), programs_.end(),
                                      [&](const auto& each) { return each.ranks.contains(rank); });
    if (program == programs_.end()) return;

    local::Machine machine(code_, rank);
    machine.print = [this, rank](std::string_view text) {
      outcome_.output.push_back({rank, std::string(text)});
    };
    if (options_.prepare) options_.prepare(machine);

    runtime::Endpoint endpoint(options_.intercept ? options_.intercept(transport) : transport,
                               options_.runtime, &stack);
    runtime::Interpreter interpreter(*program, machine, endpoint);
    if (options_.observers) interpreter.observe(options_.observers(rank));
    const auto index = static_cast<std::size_t>(rank);
    interpreters_[index] = &interpreter;
    outcome_.results[index] = interpreter.call(entry_);
    interpreters_[index] = nullptr;
  }

  std::string describe(Rank rank) const {
    const std::string name = runtime::describe_rank(rank, code_.program());
    const runtime::Interpreter* interpreter = interpreters_[static_cast<std::size_t>(rank)];
    const std::optional<Span> span =
        interpreter == nullptr ? std::nullopt : interpreter->activity().span;
    return span ? sources_.describe(*span) + ": " + name : name;
  }

  std::span<const network::Program> programs_;
  core::ChorId entry_;
  local::Code& code_;
  const Sources& sources_;
  const Options& options_;
  std::vector<const runtime::Interpreter*> interpreters_;  ///< Of the ranks that are running.
  Outcome outcome_;
};

}  // namespace

Outcome simulate(std::span<const network::Program> programs, core::ChorId entry, local::Code& code,
                 const Sources& sources, const Options& options) {
  return Job(programs, entry, code, sources, options).run();
}

}  // namespace lqc::sim
