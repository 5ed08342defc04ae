#include "runtime/job.hpp"

#include <fstream>
#include <sstream>
#include <stdexcept>

namespace lqc::testing {

Job::Job(const std::string& text, core::Rank ranks)
    : compilation_(driver::compile_text(text)),
      code_(program(), sources(), linker_, {.ranks = ranks}) {}

sim::Outcome Job::simulate(sim::Options options) {
  options.network.ranks = code_.ranks();
  return sim::simulate(compilation_->programs, compilation_->require_main(), code_, sources(),
                       options);
}

std::vector<std::string> Job::run(runtime::Endpoint& endpoint) {
  std::vector<std::string> lines;
  if (const network::Program* own = compilation_->program_of(endpoint.rank())) {
    local::Machine machine(code_, endpoint.rank());
    machine.print = [&](std::string_view line) { lines.emplace_back(line); };
    runtime::Interpreter(*own, machine, endpoint).call(compilation_->require_main());
  }
  return lines;
}

local::Value Job::constant(std::string_view name) {
  for (core::GlobalId id; id.index < program().globals.size(); ++id.index) {
    if (program().globals[id].name == name) return local::Machine(code_, 0).global(id);
  }
  throw std::invalid_argument("no such const");
}

std::string Job::trouble(const sim::Outcome& outcome) const {
  return outcome.failure ? runtime::render(*outcome.failure, program(), sources()) : outcome.fault;
}

std::vector<std::string> lines_of(const sim::Outcome& outcome) {
  std::vector<std::string> lines;
  lines.reserve(outcome.output.size());
  for (const sim::Line& line : outcome.output) lines.push_back(line.text);
  return lines;
}

Case::Case(const std::string& name) {
  constexpr std::string_view kRanks = "// ranks: ";
  constexpr std::string_view kOut = "// out: ";
  std::ifstream file(LQC_RUNTIME_CASES "/" + name + ".chor");
  for (std::string line; std::getline(file, line); text += line + "\n") {
    if (line.starts_with(kOut)) output.push_back(line.substr(kOut.size()));
    if (!line.starts_with(kRanks)) continue;
    std::istringstream counts(line.substr(kRanks.size()));
    for (core::Rank count = 0; counts >> count;) rank_counts.push_back(count);
  }
  if (rank_counts.empty()) throw std::invalid_argument(name + " is no case that runs");
}

}  // namespace lqc::testing
